slicectl_host_wanted: "{{ slicectl_host_packages + (slicectl_host_vm_packages if slicectl_vms else []) }}"
