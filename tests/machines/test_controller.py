"""The controller's role: upgrades, upgrades that fail, and the command that it installs."""

import json

from tests.support.controller_machine import CONTROLLER, Site
from tests.support.files import advertisement
from tests.support.machines import MARKS, changes_of
from tests.support.released import FIRST_RELEASE

pytestmark = MARKS

PLAY = f"ansible-playbook -i {CONTROLLER}, -u admin -K ansible/controller.yaml"
COMMIT = "git -c user.name=test -c user.email=test@example.org commit -qam broken"
RUNNING = "systemctl is-active slicectl && tr '\\0' ' ' </proc/$(systemctl show -P MainPID slicectl)/cmdline"
HEALTH = "python3 -c 'import urllib.request as u; print(u.urlopen(\"http://127.0.0.1:8080/healthz\").status)'"


def test_only_a_release_that_answers_takes_over(lab, debian):
    lab("lab", "up", lab.file(advertisement([("sw", "a", 1000)])), "--passive-switches")
    with Site(lab, debian, 0, {}) as site:
        operator, controller = site.operator, site.controller
        newest = operator("git rev-parse HEAD")

        def carries_on():
            assert (newest in controller(RUNNING), controller(HEALTH)) == (True, "200")
            assert json.loads(controller("slicectl show old --json"))["state"] == "pending"

        site.offer_wheels(FIRST_RELEASE)
        controller("sudo apt-get -qq update")
        operator(f"scp inventory/ring.xml rspecs/pair.xml admin@{CONTROLLER}:/tmp")
        operator(f"git checkout -q {FIRST_RELEASE} && {PLAY} && git checkout -q {newest}")
        controller("slicectl inventory import /tmp/ring.xml && slicectl submit /tmp/pair.xml --name old")
        operator(PLAY)
        carries_on()
        assert changes_of(operator(PLAY)) == [0]

        operator(f"sed -i 's/\"alembic>=/\"not-to-be-had>=/' pyproject.toml && {COMMIT}")
        for _ in range(2):
            assert "not-to-be-had" in operator(PLAY, status=2)
            carries_on()
        operator(f"git checkout -q {newest}")
        for fault, cause in [
            ("slicectl_controller_serve_flags=--host=192.0.2.1", "tokens would cross"),
            ("slicectl_controller_database_url=postgresql://127.0.0.1:1/none", "the store failed"),
        ]:
            assert cause in operator(f"{PLAY} -e {fault}", status=2)
            carries_on()

        controller("mkdir -m 700 own && cd own && cp /tmp/pair.xml . && ssh-keygen -q -t ed25519 -N '' -f id")
        controller("slicectl submit pair.xml --name new --key id.pub && slicectl plan pair.xml --draw plan.svg")
        controller("slicectl backup books && slicectl geni init testbed.example && slicectl geni user lab1 --out .")
        assert controller("stat -c %U books plan.svg lab1.key | uniq; stat -c %a books").split() == ["admin", "600"]
        assert controller("sudo find /var/lib/slicectl-controller ! -user slicectl-controller") == ""
        assert json.loads(controller("slicectl events new --json"))[0]["actor"] == "admin"
        elsewhere = "SLICECTL_DATABASE_URL=sqlite:////var/lib/slicectl-controller/other.db slicectl"
        assert "There are no slices" in controller(f"{elsewhere} list --all")
        assert "new" in controller(f"{elsewhere} restore books && {elsewhere} list")
        assert "config.yaml" in controller("slicectl serve", status=1)
