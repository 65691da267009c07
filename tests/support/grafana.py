"""A stand-in for Grafana that answers the documented data source, folder and dashboard routes, by uid only."""

import itertools

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer


def problem(status, message):
    return web.json_response({"message": message}, status=status)


class MockGrafana:
    """Served under a sub-path, as behind a proxy. `interfere(request)` may answer in its place."""

    admin_token = "glsa_admin"
    viewer_token = "glsa_viewer"

    def __init__(self):
        self.data_sources, self.folders, self.dashboards = {}, {}, {}
        self.writes = []
        self.interfere = lambda request: None
        self.ids = itertools.count(1)
        self.app = web.Application(middlewares=[self.guard])
        self.app.add_routes(
            [
                web.get("/grafana/api/datasources/uid/{uid}", self.reader(self.data_sources, "Data source not found")),
                web.post("/grafana/api/datasources", self.create_data_source),
                web.put("/grafana/api/datasources/uid/{uid}", self.update_data_source),
                web.get("/grafana/api/folders/{uid}", self.reader(self.folders, "folder not found")),
                web.post("/grafana/api/folders", self.create_folder),
                web.get("/grafana/api/dashboards/uid/{uid}", self.reader(self.dashboards, "Dashboard not found")),
                web.post("/grafana/api/dashboards/db", self.save_dashboard),
            ]
        )

    @web.middleware
    async def guard(self, request, handler):
        if (answer := self.interfere(request)) is not None:
            return answer
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if token not in (self.admin_token, self.viewer_token):
            return problem(401, "Invalid API key")
        if request.method != "GET":
            if token != self.admin_token:
                return problem(403, "Access denied")
            self.writes.append(f"{request.method} {request.path.removeprefix('/grafana/api')}")
        return await handler(request)

    @staticmethod
    def reader(records, missing):
        async def read(request):
            found = records.get(request.match_info["uid"])
            return web.json_response(found) if found else problem(404, missing)

        return read

    async def create_data_source(self, request):
        body = await request.json()
        if not {"name", "type", "access"} <= body.keys():
            return problem(400, "bad request data")
        if any(body["name"] == other["name"] for other in self.data_sources.values()):
            return problem(409, "data source with the same name already exists")
        stored = self.data_sources[body["uid"]] = body | {"id": next(self.ids), "version": 1, "readOnly": False}
        return web.json_response({"datasource": stored, "id": stored["id"], "message": "Datasource added"})

    async def update_data_source(self, request):
        old = self.data_sources[request.match_info["uid"]]
        if old["readOnly"]:
            return problem(403, "Cannot update read-only data source")
        stored = await request.json() | {"id": old["id"], "version": old["version"] + 1, "readOnly": False}
        self.data_sources[old["uid"]] = stored
        return web.json_response({"datasource": stored, "id": stored["id"], "message": "Datasource updated"})

    async def create_folder(self, request):
        body = await request.json()
        if body["uid"] in self.folders:
            return problem(409, "Folder already exists")
        self.folders[body["uid"]] = body | {"id": next(self.ids), "version": 1}
        return web.json_response(self.folders[body["uid"]])

    async def save_dashboard(self, request):
        body = await request.json()
        new, folder = body["dashboard"], body.get("folderUid", "")
        if folder and folder not in self.folders:
            return problem(400, "folder not found")
        old = self.dashboards.get(new["uid"], {}).get("dashboard")
        if old and not body.get("overwrite") and new.get("version") != old["version"]:
            return problem(412, "The dashboard has been changed by someone else")
        numbers = {"id": old["id"], "version": old["version"] + 1} if old else {"id": next(self.ids), "version": 1}
        self.dashboards[new["uid"]] = {"dashboard": new | numbers, "meta": {"folderUid": folder, "provisioned": False}}
        return web.json_response({"uid": new["uid"], "url": f"/grafana/d/{new['uid']}", "status": "success"} | numbers)


@pytest.fixture
async def grafana():
    mock = MockGrafana()
    async with TestServer(mock.app, host="127.0.0.1") as mock.server:
        mock.url = str(mock.server.make_url("/grafana"))
        yield mock
