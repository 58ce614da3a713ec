"""geni-lib, as it is published, against a lab."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from geni.aggregate import apis, context, core, frameworks, user
from geni.minigcf import amapi3
from geni.rspec import igext, pg

from tests.support.command import eventually
from tests.support.geni import sfa, slice_urn, value

pytestmark = [pytest.mark.lab, pytest.mark.filterwarnings("ignore")]

NAME = "demo@testbed.example"


def pair():
    request, link = pg.Request(), pg.Link("wire")
    for name in ("client", "server"):
        request.addResource(node := igext.XenVM(name))
        node.disk = 1
        link.addInterface(node.addInterface("if0"))
    link.bandwidth = 5000
    request.addResource(link)
    return request


@pytest.fixture
def client(ring, federation):
    """A context whose clearinghouse is the files that `slicectl geni` wrote."""

    class Files(frameworks.Framework):
        def getUserCredentials(self, _):  # noqa: N802
            return Path(federation.user["credential"]).read_bytes()

        def getSliceCredentials(self, _, name):  # noqa: N802
            return federation.credential(name).read_bytes()

    made, files, person = context.Context(), Files("files"), user.User()
    files.cert, files.key, files.project = federation.user["certificate"], federation.user["key"], "project"
    person.name, person.urn = "lab1", federation.user["urn"]
    person.addKey(str(ring.key()))
    made.datadir, made.cf = str(ring.folder / "geni-lib"), files
    made.addUser(person)
    return made


def logs_in(lab):
    line = lab.json("show", NAME)["guests"]["client"]["login"]["command"]
    return lab.ssh(line, lab.folder / "id.pub", "ping -q -c 1 -w 3 server").returncode == 0


def test_a_slices_life_over_version_2(ring, client, serve):
    aggregate = core.AM("lab", f"{serve('--geni-port', 0).geni_url}/2", "amapiv2", "exogeni")
    assert aggregate.getversion(client)["geni_api"] == 2
    assert len(list(aggregate.listresources(client, available=True).nodes)) == 5
    manifest = aggregate.createsliver(client, "demo", pair())
    assert [(node.name, node.logins[0].username) for node in manifest.nodes] == [("client", "root"), ("server", "root")]
    assert aggregate.sliverstatus(client, "demo")["geni_status"] == "configuring"
    assert ring.json("review")[0]["owner"] == client._users.copy().pop().urn
    ring("approve", NAME)
    assert (aggregate.sliverstatus(client, "demo")["geni_status"], logs_in(ring)) == ("ready", True)
    later = datetime.now(UTC) + timedelta(days=9)
    assert aggregate.renewsliver(client, "demo", later) is True
    with pytest.raises(apis.RenewSliverError, match="outlives its credential"):
        aggregate.renewsliver(client, "demo", later + timedelta(days=30))
    assert ring.json("show", NAME)["ends"] == f"{later:%Y-%m-%dT%H:%M:%SZ}"
    assert len(list(aggregate.listresources(client, "demo").links)) == 1
    aggregate.deletesliver(client, "demo")
    assert ring.booked() == {}
    with pytest.raises(apis.SliverStatusError, match="no slivers here"):
        aggregate.sliverstatus(client, "demo")


def test_a_slices_life_over_version_3(ring, client, serve, federation):
    url, api = f"{serve('--geni-port', 0).geni_url}/3", apis.AMAPIv3
    calls, arguments = federation.proxy(url), ([slice_urn("demo")], sfa(federation.credential("demo")), {})

    def states(slivers):
        return {(each["geni_allocation_status"], each["geni_operational_status"]) for each in slivers}

    def status():  # geni-lib has no such call
        return states(value(calls.Status(*arguments))["geni_slivers"])

    assert amapi3.getversion(url, False, client.cf.cert, client.cf.key, options=({},))["geni_api"] == 3
    slivers = api.allocate(client, url, "demo", pair().toXMLString(ucode=True))["value"]["geni_slivers"]
    assert (len(slivers), states(slivers)) == (3, {("geni_allocated", "geni_pending_allocation")})
    assert (ring.json("review"), "not provisioned" in ring("approve", NAME, status=4).err) == ([], True)
    users = [{"urn": federation.user["urn"], "keys": [(ring.folder / "id.pub").read_text()]}]
    users.append({"urn": "urn:publicid:IDN+other.example+user+lab2", "keys": [ring.key("second").read_text()]})
    assert "<login " in api.provision(client, url, "demo", options={"geni_users": users})["value"]["geni_rspec"]
    assert status() == {("geni_provisioned", "geni_pending_allocation")}
    ring("approve", NAME)
    assert status() == {("geni_provisioned", "geni_notready")}
    assert states(api.poa(client, url, "demo", "geni_start")) == status() == {("geni_provisioned", "geni_ready")}
    assert logs_in(ring)
    own = ring.json("show", NAME)["guests"]["client"]["login"]["command"].replace("root@", "lab2@")
    said = ring.ssh(own, ring.folder / "second.pub", "pwd; sudo id -u; wc -l <.ssh/authorized_keys").stdout
    assert said == "/users/lab2\n0\n1\n"
    api.poa(client, url, "demo", "geni_stop", [slivers[1]["geni_sliver_urn"]])
    assert [guest["stopped"] for guest in ring.json("show", NAME)["guests"].values()] == [False, True]
    assert value(calls.Shutdown(slice_urn("demo"), *arguments[1:])) is True
    with pytest.raises(apis.POAError, match="only an operator"):
        api.poa(client, url, "demo", "geni_restart")
    ring("start", NAME)
    eventually(lambda: logs_in(ring))
    gone = api.delete(client, url, "demo", [each["geni_sliver_urn"] for each in slivers])["value"]
    assert ({each["geni_allocation_status"] for each in gone}, ring.booked()) == ({"geni_unallocated"}, {})
    ring("verify")
