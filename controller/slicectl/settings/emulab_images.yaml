# The images that Emulab's and CloudLab's profiles name most, from their makers. `slicectl image load` adds them.
images:
  ubuntu-18.04:
    root: https://cloud-images.ubuntu.com/releases/18.04/release/ubuntu-18.04-server-cloudimg-amd64-root.tar.xz
    disk: https://cloud-images.ubuntu.com/releases/18.04/release/ubuntu-18.04-server-cloudimg-amd64.img
    aliases: [UBUNTU18-64-STD]
  ubuntu-20.04:
    root: https://cloud-images.ubuntu.com/releases/20.04/release/ubuntu-20.04-server-cloudimg-amd64-root.tar.xz
    disk: https://cloud-images.ubuntu.com/releases/20.04/release/ubuntu-20.04-server-cloudimg-amd64.img
    aliases: [UBUNTU20-64-STD]
  ubuntu-22.04:
    root: https://cloud-images.ubuntu.com/releases/22.04/release/ubuntu-22.04-server-cloudimg-amd64-root.tar.xz
    disk: https://cloud-images.ubuntu.com/releases/22.04/release/ubuntu-22.04-server-cloudimg-amd64.img
    aliases: [UBUNTU22-64-STD]
    default: true
  ubuntu-24.04:
    root: https://cloud-images.ubuntu.com/releases/24.04/release/ubuntu-24.04-server-cloudimg-amd64-root.tar.xz
    disk: https://cloud-images.ubuntu.com/releases/24.04/release/ubuntu-24.04-server-cloudimg-amd64.img
    aliases: [UBUNTU24-64-STD]
  rocky-9:
    disk: https://dl.rockylinux.org/pub/rocky/9/images/x86_64/Rocky-9-GenericCloud-Base.latest.x86_64.qcow2
    aliases: [ROCKY9-64-STD]
