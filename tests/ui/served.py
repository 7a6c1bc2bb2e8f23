"""A running explorer, spoken to over HTTP as its page does."""

import contextlib
import http.client
import json
from urllib.parse import urlsplit


class Client:
    def __init__(self, url):
        self.address = urlsplit(url)

    def send(self, path, body=None, **headers):
        """`path` is relative to the page unless it begins with a slash. Returns the response, with its `text`."""
        target = path if path.startswith("/") else self.address.path + path
        with contextlib.closing(http.client.HTTPConnection(self.address.netloc, timeout=60)) as connection:
            payload = None if body is None else json.dumps(body)
            connection.request(
                "POST" if payload else "GET", target, payload, {"Content-Type": "application/json", **headers}
            )
            response = connection.getresponse()
            response.text = response.read().decode(errors="replace")
        return response

    def status(self):
        return json.loads(self.send("status").text)

    def begin(self, action, fields=None, item=0, revision=None):
        revision = self.status()["revision"] if revision is None else revision
        return self.send("command", {"action": action, "item": item, "fields": fields or {}, "revision": revision})


class Served(Client):
    def __init__(self, explorer):
        super().__init__(explorer.url)
        self.session = explorer._session

    def finish(self):
        """Wait for the job, and return what the page then says about it."""
        if job := self.session._job:
            assert job.finished.wait(60)
        return self.session.notice and self.session.notice.text

    def do(self, *arguments, **keywords):
        assert self.begin(*arguments, **keywords).status == 200
        return self.finish()


@contextlib.contextmanager
def serving(driver):
    with driver.explore(open_browser=False, block=False) as explorer:
        yield Served(explorer)
