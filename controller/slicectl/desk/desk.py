"""One caller's way to all of the service."""

from slicectl.desk.moving import Moving
from slicectl.desk.salvage import Salvage
from slicectl.desk.slices import Slices
from slicectl.desk.testbed import Testbed
from slicectl.desk.users import Users


class Desk(Slices, Testbed, Moving, Salvage, Users):
    pass
