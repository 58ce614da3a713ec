"""Every command. Its module is imported only when it is called, so its summary stands here and not in its docstring."""

from typing import NamedTuple


class Command(NamedTuple):
    function: str  # its module within `slicectl.cli.commands`, and its name
    summary: str
    is_local: bool = False  # it cannot work through a server
    has_json: bool = True


GROUPS = {
    "plans": "Review reconfigurations, and their history.",
    "user": "Users, their roles, tokens and SSH keys.",
    "geni": "Issue your own GENI certificates and credentials.",
    "image": "The catalogue of images for guests.",
    "salvage": "The files of guests that ended without being deleted.",
    "rspec": "Look into RSpec files.",
    "inventory": "Load, show and publish the testbed.",
    "lab": "A testbed in namespaces on this machine.",
}

COMMANDS = {
    "demo": Command(
        "demo:demo", "Tell the whole story on a small lab, in under a minute.", is_local=True, has_json=False
    ),
    "plan": Command("requests:plan", "Show where a request would go, and book nothing."),
    "submit": Command("requests:submit", "Place a request, and hold its capacity for review."),
    "review": Command("review:review", "Show each allocation and plan that awaits a decision."),
    "approve": Command("review:approve", "Bring a pending slice up, or book it for its start."),
    "reject": Command("review:reject", "Turn down a pending slice, and free its capacity."),
    "list": Command("slices:list_slices", "List the slices that hold capacity."),
    "show": Command("slices:show", "Show a slice: its state, hosts, paths, logins and services."),
    "manifest": Command("slices:manifest", "Print a slice's GENI v3 manifest."),
    "exec": Command("guests:exec_in_guest", "Run a command in a guest, and exit with its status.", has_json=False),
    "cp": Command("guests:copy", "Copy files or folders into a guest, or out of one."),
    "stop": Command("guests:stop", "Stop guests. They keep their files and their booking."),
    "start": Command("guests:start", "Start guests that were stopped."),
    "restart": Command("guests:restart", "Stop guests and start them again."),
    "renew": Command("slices:renew", "Change when a slice's lease ends."),
    "delete": Command("slices:delete", "Remove a slice from the hosts, and free its capacity."),
    "events": Command("slices:events", "Show what has happened: when, who, what and why."),
    "verify": Command("health:verify", "Check the books, and the hosts against them."),
    "reconfigure": Command("reconfiguration:reconfigure", "Show the moves that the policy calls for, or make them."),
    "drain": Command("reconfiguration:drain", "Take a host or link out of service, and move slices off it."),
    "undrain": Command("reconfiguration:undrain", "Put a host or link back into service."),
    "pin": Command("reconfiguration:pin", "Never move this slice, even for a drain."),
    "unpin": Command("reconfiguration:unpin", "Let a pinned slice be moved again."),
    "priority": Command("reconfiguration:priority", "Disturb this slice only after those of lower priority."),
    "serve": Command("serve:serve", "Run the scheduler, the REST API and the console.", is_local=True, has_json=False),
    "backup": Command("recovery:backup", "Write the books and settings to a file, even while serving.", is_local=True),
    "restore": Command(
        "recovery:restore", "Load a backup into this store, whether SQLite or PostgreSQL.", is_local=True
    ),
    "take-over": Command(
        "recovery:take_over", "Show what would change if these books led the hosts, or make them lead.", is_local=True
    ),
    "clock": Command("health:clock", "Show whether the controller's clock has jumped, or go on after a jump."),
    "simulate": Command("simulation:simulate", "Replay a trace of requests, and report the outcome.", is_local=True),
    "experiment": Command(
        "experiments:experiment", "Sweep simulations into results, figures and a report.", is_local=True
    ),
    "what-if": Command(
        "what_if:what_if", "Replay this testbed's own requests with a change. It books nothing.", is_local=True
    ),
    "plans list": Command("reconfiguration:list_plans", "Show the schedule, and the runs so far."),
    "plans show": Command(
        "reconfiguration:show_plan", "Show a plan's moves: their reasons, costs, and effect on utilisation."
    ),
    "plans approve": Command(
        "reconfiguration:approve_plan", "Make the moves of a proposed plan, unless it has become stale."
    ),
    "plans reject": Command(
        "reconfiguration:reject_plan", "Turn down a proposed plan. Its slices rest as if they had moved."
    ),
    "plans pause": Command("reconfiguration:pause", "Start no run by the schedule, a failure or a refusal."),
    "plans resume": Command("reconfiguration:resume", "End a pause."),
    "user add": Command("users:add", "Add a user, and print their token."),
    "user list": Command("users:list_users", "List the users. An experimenter sees only themselves."),
    "user set": Command("users:change", "Change a user's role, or replace the SSH keys that their next slices get."),
    "user token": Command("users:token", "Give a user one more token."),
    "user revoke": Command("users:revoke", "Revoke a user's tokens, with effect at once."),
    "user remove": Command("users:remove", "Remove a user who holds no slice."),
    "geni init": Command(
        "geni:init", "Make an authority that this testbed trusts, and a certificate for the server.", is_local=True
    ),
    "geni user": Command("geni:user", "Issue a user's certificate, key and credential.", is_local=True),
    "geni slice": Command("geni:slice_", "Issue a user a credential for a slice.", is_local=True),
    "image add": Command("images:add", "Add an image, from a registry, an archive, a root or a qcow2 disk."),
    "image load": Command("images:load", "Add the images that Emulab's profiles name most, or a list of your own."),
    "image list": Command("images:list_images", "List the images that you may use."),
    "image save": Command("images:save", "Make a prepared guest an image for its owner."),
    "image remove": Command("images:remove", "Remove an image that no slice uses."),
    "salvage list": Command("salvage:list_salvage", "List the guests whose files are set aside."),
    "salvage get": Command("salvage:get", "Fetch a guest's files as a tar archive. For a VM it holds the disk."),
    "salvage erase": Command("salvage:erase", "Erase what is set aside of a slice, for good."),
    "rspec show": Command("rspec:rspec_show", "Say how an RSpec is understood.", is_local=True),
    "inventory import": Command(
        "inventory:import_", "Add a domain to the testbed from its advertisement, or bring it up to date."
    ),
    "inventory show": Command("inventory:show", "Show the domains, hosts and links, and how much of each is booked."),
    "inventory probe": Command(
        "health:probe", "Check over SSH that each host has what the inventory says, and what slicectl needs."
    ),
    "inventory ansible": Command(
        "ansible:ansible",
        "Print the hosts as an Ansible inventory, for the playbook that prepares them.",
        is_local=True,
    ),
    "inventory advertise": Command("inventory:advertise", "Print a GENI v3 advertisement of what is free now."),
    "inventory remove": Command("inventory:remove", "Take a domain out of the testbed."),
    "lab up": Command("labs:up", "Build a testbed from an advertisement, and import it.", is_local=True),
    "lab down": Command("labs:down", "Remove the lab, and with it every slice on it.", is_local=True),
    "lab exec": Command(
        "labs:exec_on_host", "Run a command on a lab host, and exit with its status.", is_local=True, has_json=False
    ),
    "lab tools": Command(
        "labs:tools", "Fetch missing lab programs into your cache folder.", is_local=True, has_json=False
    ),
}
