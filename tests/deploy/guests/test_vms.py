"""Real VMs under libvirt and QEMU, booting the lab's tiny image."""

from importlib.resources import files

import pytest

from slicectl.deploy.guests.guest import guests_of
from slicectl.deploy.guests.libvirt_xml import domain_xml
from slicectl.lab.design import Design
from slicectl.lab.lab import why_impossible
from slicectl.service.controller import Controller
from tests.support.command import require, settles, short
from tests.support.files import advertisement, request, services
from tests.support.images import bootable_disk
from tests.support.mirror import allow

pytestmark = [pytest.mark.lab, pytest.mark.slow]

SMALL = '<s:size cores="1" memory="160MiB" storage="300MiB"/>'
ROUTER = '<s:capacity routers="4"/>'


def test_two_vms_talk_through_a_router_and_let_their_owner_in(vm_lab, mirror):
    lab = vm_lab(testbed := advertisement([("a", "r", 100_000), ("r", "b", 100_000)], {"r": ROUTER}))
    allow(lab, lab.file(testbed), f"{mirror.url}/pub")
    before, key = lab.picture("a"), lab.key()
    inside = {
        "x": SMALL + services((f"{mirror.url}/pub/tools.tar.gz", "/local"), "/local/hello; exit 4"),
        "y": SMALL.replace('"1"', '"2"'),
        "gate": '<sliver_type name="router"/>',
    }
    text = request({"x": "a", "y": "b", "gate": "r"}, [("x", "gate", 10_000), ("gate", "y", 10_000)], inside)
    guests = lab.deploy("s", text, "--key", key)["guests"]
    assert [guest["kind"] for guest in guests.values()] == ["vm", "vm", "container"]

    assert "ttl=63" in lab.guest("s", "x", "ping -c 1 -w 10 -s 1472 y").out
    hops = lab.guest("s", "y", "traceroute -n -q 1 x").out.splitlines()[-2:]
    assert [line.split()[1] for line in hops] == ["10.10.2.1", "10.10.1.1"]
    sizes = lab.guest("s", "y", "nproc; cat /sys/block/vda/size; awk '/MemTotal/ {print $2}' /proc/meminfo").out.split()
    assert (sizes[0], int(sizes[1]) * 512, 100 < int(sizes[2]) / 1024 < 160) == ("2", 300 * 2**20, True)
    assert "backing file: /usr/share/slicectl" in lab.host("b", "qemu-img info -U /run/disk/*/g1.vm/disk.qcow2")
    assert lab.finished("s", "x") == [("done", 0, ""), ("failed", 4, "hello from x\n")]
    assert lab.ssh(guests["x"]["login"]["command"], key, "hostname").stdout == "x\n"
    assert lab.ssh(guests["x"]["login"]["command"], lab.key("other"), "true").returncode == 255

    lab.guest("s", "x", "echo kept > /root/file; ip route add default via 169.254.0.1")
    lab.guest("s", "x", "ping -c 1 -w 1 10.255.0.1 || nc -w 1 169.254.0.1 22", status=1)  # its host
    lab("stop", "s", "x")
    assert lab.host("a", "virsh -q list --all") == ""
    lab("verify")
    lab("start", "s")
    assert lab.guest("s", "x", "cat /root/file; ping -c 1 -w 10 y >/dev/null").out == "kept\n"

    lab.host("b", "ip -n $(ls /run/netns | head -n 1) link del vg1e1")
    assert short(each["host"] for each in lab.json("verify", "--repair")["repaired"]) == ["b"]
    lab("start", "s")  # waits for the boot
    lab.guest("s", "y", "ping -c 1 -w 10 x")
    lab("delete", "s")
    settles(lambda: lab.picture("a"), before)
    assert lab.host("a", "virsh -q list --all") == ""


def test_a_whole_machine_boots_a_cloud_image_with_what_profiles_need_and_can_be_saved(lab):
    require(why_impossible(Design(vms=True, outside=lab.folder)))
    testbed = advertisement([("a", "b", 1000)], cores=1, memory="256MiB", storage="300MiB")
    lab("lab", "up", lab.file(testbed), "--guests", "vm", "--outside", lab.file("outside\n", "site/page").parent)
    lab.configure("{logins: {boot_within: 90s}, egress: {for_all: true}}")
    lab("image", "add", "cloud", bootable_disk(lab.folder), "--default")

    def whole(image, *more):
        return request("x", inside={"x": f'<sliver_type name="raw-pc">{image}</sliver_type>{"".join(more)}'})

    run = lab.file("geni-get client_id; echo GET /page | nc files.example 80; df /data | grep -c loop", "profile/run")
    store = '<emulab:blockstore name="a" mountpoint="/data" size="20MiB"/>'
    lab.submit("s", whole("", store, services("sh /local/repository/run")), "--repository", run.parent)
    slice_ = lab.json("approve", "s", "--wait")
    guest = slice_["guests"]["x"]
    assert (guest["kind"], guest["services"][0]["output"]) == ("vm", "x\noutside\n1\n")
    assert lab.guest("s", "x", "stat -c %U /local/repository/run").out == f"{slice_['account']}\n"
    lab.guest("s", "x", "nc -w 1 10.255.0.1 22", status=1)  # its host
    lab("cp", run, "s:x:/prepared")
    lab("cp", run, "s:x:/data/mine")

    lab("stop", "s")
    lab("drain", slice_["hosts"]["x"], "--apply")
    assert lab.host(next(iter(lab.booked())), "ls /run/disk/*/g0.vm") == "disk.qcow2\nimage\n"
    assert [each for each in lab.actions("s") if "egress" in each] == ["egress opened", "egress closed"]
    lab("image", "save", "s", "x", "--as", "ready")
    lab("delete", "s")
    lab.submit(
        "t", whole('<disk_image name="ready"/>', store, services("ls /prepared /data/mine 2>&-; geni-get slice_urn"))
    )
    output = lab.json("approve", "t", "--wait")["guests"]["x"]["services"][0]["output"]
    assert output == "/prepared\nurn:publicid:IDN+test.example+slice+t\n"


def test_limits_work_on_unified_cgroups(vm_lab):
    """The machine that runs the tests may have only the older kind, so a VM plays the host."""
    lab = vm_lab(advertisement([("a", "b", 1000)]))
    lab.deploy("s", request("x", inside={"x": SMALL}))
    library = "".join(
        files("slicectl.deploy").joinpath(f"host/{name}.sh").read_text()
        for name in ("guests", "containers/limits", "units")
    )
    lab("cp", lab.file(library, "library"), "s:x:/")  # Dropbear takes no command of this length
    script = """. /library; PREFIX=slicectl-0- SLICE=slicectl-0-1 RUN=/run
        make_cgroups g0 500 2000 8 16
        (cd $(cgroups_of g0) && cat cpu.weight cpu.max memory.low memory.max)
        (join_cgroups g0 && dd if=/dev/zero of=/dev/null bs=30M count=1); echo $?
        remove_cgroups g0; find /sys/fs/cgroup -mindepth 1 -type d"""
    assert lab.guest("s", "x", script).out.splitlines() == ["50", "200000 100000", "8388608", "16777216", "137"]


def test_libvirt_takes_a_vm_of_more_than_255_cores(vm_lab):
    """There is no such host to run it on, so it is only defined."""
    lab = vm_lab(advertisement([("a", "b", 1000)], cores=300))
    lab.submit("s", request("x", inside={"x": SMALL.replace('"1"', '"288"')}))
    with Controller(lab.state, "test").store.reading() as books:
        (guest,) = guests_of("n", books.named("s"), books.inventory().access, books.inventory().substrate)
    xml = domain_xml(guest, "large", "/run/disk", {})
    (lab.state / "lab/large.xml").write_text(xml.replace('"kvm"', '"qemu"').replace("host-model", "maximum"))
    assert ">288</vcpu>" in lab.host("a", "virsh -q define /run/lab/large.xml && virsh dumpxml large")

    library = "".join(files("slicectl.deploy").joinpath(f"host/{name}.sh").read_text() for name in ("guests", "vms"))
    emulated = f"{library} RUN=/run SLICE=s-1; emulate g0 /run/lab/large.xml; virsh undefine large"
    assert "255 cores" in lab.host("a", emulated)
    assert ">255</vcpu>" in lab.host("a", "virsh -q define /run/lab/large.xml && virsh dumpxml large")
