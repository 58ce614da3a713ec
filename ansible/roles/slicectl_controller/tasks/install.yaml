# Each commit has a folder of its own, so a failed upgrade leaves the running one whole.
- name: Remove what a failed run has left
  ansible.builtin.file:
    path: "{{ slicectl_controller_release }}"
    state: absent

- name: Make its folder
  ansible.builtin.file:
    path: "{{ slicectl_controller_release }}/source"
    state: directory
    mode: "0755"

- name: Name an archive
  ansible.builtin.tempfile:
    suffix: .tar
  delegate_to: localhost
  become: false
  register: slicectl_controller_archive

- name: Send the source
  block:
    - name: Pack it # noqa: command-instead-of-module
      ansible.builtin.command:
        argv: [git, archive, "--output={{ slicectl_controller_archive.path }}", "{{ slicectl_controller_commit.stdout }}"]
        chdir: "{{ slicectl_controller_checkout }}"
      delegate_to: localhost
      become: false
      changed_when: true

    - name: Unpack it
      ansible.builtin.unarchive:
        src: "{{ slicectl_controller_archive.path }}"
        dest: "{{ slicectl_controller_release }}/source"
  always:
    - name: Remove the archive
      ansible.builtin.file:
        path: "{{ slicectl_controller_archive.path }}"
        state: absent
      delegate_to: localhost
      become: false

- name: Install it with the locked versions
  ansible.builtin.shell:
    cmd: |
      set -e
      umask 022
      python3 -m venv venv
      venv/bin/pip install --quiet --constraint source/requirements.lock './source[geni,postgresql]'
      venv/bin/slicectl --version
      touch installed
    chdir: "{{ slicectl_controller_release }}"
  changed_when: true
