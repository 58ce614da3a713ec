# `slicectl inventory ansible` sets the variables that start with slicectl_ alone, from the hosts file.
slicectl_host_mtu: 1600
slicectl_host_packages:
  [crun, e2fsprogs, hostname, iproute2, iputils-ping, nftables, openssh-server, slirp4netns, socat, sudo, tcpdump,
   traceroute, util-linux]
slicectl_host_vm_packages: [genisoimage, libvirt-clients, libvirt-daemon-system, qemu-system-x86, qemu-utils]
