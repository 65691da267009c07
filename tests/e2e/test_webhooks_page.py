"""The administrator's Webhooks page."""

from playwright.async_api import expect

from tests.support.owed import owe_since_yesterday


async def test_a_webhook_is_added_tested_edited_rotated_and_resent(stack, browser, district, receiver):
    page = await browser.sign_in(stack.board_url, await district.token("admin"), path="/webhooks")

    async def tap(*names):
        for name in names:
            await page.get_by_role("button", name=name, exact=True).first.tap()

    await tap("Add a webhook")
    await page.get_by_label("URL").fill(receiver.url)
    await tap("Save")
    secret = page.get_by_label("Signing secret")
    receiver.secret = await secret.input_value()
    await tap("Test")
    await expect(page.get_by_text("Test delivered.")).to_be_visible()
    assert receiver.calls[0].verified()["type"] == "webhook.test"

    await tap("Edit", "Send drills too")
    await tap("Save", "Rotate secret", "Yes, rotate secret")
    await expect(page.get_by_text("drills too · old secret signs until")).to_be_visible()

    receiver.status = 503
    (webhook,) = (await district.api.get(f"{district.path}/webhooks"))["webhooks"]
    await owe_since_yesterday(stack, district, webhook["id"])
    await tap("Test", "Deliveries")
    await expect(page.get_by_text("Test failed. The endpoint answered 503.")).to_be_visible()
    await expect(page.get_by_role("button", name="Resend")).to_have_count(2)
    receiver.status = 204
    await tap("Resend")
    (await receiver.wait("alert.cleared")).verified(await secret.input_value())
    await expect(page.get_by_text("Delivered: Low air cleared")).to_be_visible()
