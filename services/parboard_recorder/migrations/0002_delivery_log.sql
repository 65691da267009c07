-- A webhook's delivery log is read newest first, and a resend looks up the rest of its alert's life.
CREATE INDEX deliveries_by_webhook ON deliveries (webhook, at DESC, change DESC);
CREATE INDEX alert_changes_by_alert ON alert_changes (alert, position);
