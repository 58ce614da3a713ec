"""The tables as the newest migration leaves them. A time that queries compare is in POSIX seconds."""

import sqlalchemy as sa

SCHEMA_VERSION = "0003"

metadata = sa.MetaData()

# One row. The mark is part of every name on the hosts, so two controllers never remove each other's work.
testbed = sa.Table(
    "testbed",
    metadata,
    sa.Column("mark", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("inventory", sa.Text),  # JSON
    sa.Column("paused", sa.Boolean, nullable=False),  # reconfiguration
    sa.Column("notified", sa.Integer),  # the last event that the webhook has dealt with
    sa.Column("leadership", sa.Text),  # JSON
)

slices = sa.Table(
    "slices",
    metadata,
    sa.Column("serial", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("held_name", sa.Text, unique=True),  # null once the slice has ended, which frees the name
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("submitted", sa.Double),
    sa.Column("due", sa.Double),  # when it lapses if it is not on the hosts by then
    sa.Column("retry_key", sa.Text, unique=True),
    sa.Column("record", sa.Text, nullable=False),  # JSON
    sa.Column("rspec", sa.LargeBinary, nullable=False),  # as it was submitted, perhaps gzipped
    sa.Column("refusal_bytes", sa.Integer),  # only for a refusal that may be pruned
    sa.Index("slices_by_name", "name", "serial"),
    sa.Index("slices_by_owner", "owner", "state"),
    sa.Index("refusals_by_owner", "owner", "refusal_bytes"),
    sqlite_autoincrement=True,
)

# Among the slices of one name. One that was adopted may be older than one that has ended.
HOLDER_FIRST = (slices.c.held_name.is_(None), slices.c.serial.desc())

# Rewritten from a slice's record whenever it is saved, so that free capacity is one query.
bookings = sa.Table(
    "bookings",
    metadata,
    sa.Column("slice", sa.Integer, sa.ForeignKey("slices.serial"), primary_key=True),
    sa.Column("component", sa.Text, primary_key=True, index=True),
    sa.Column("resource", sa.Text, primary_key=True),
    sa.Column("amount", sa.BigInteger, sa.CheckConstraint("amount > 0"), nullable=False),
    sa.Column("starts", sa.Double, nullable=False, index=True),
    sa.Column("ends", sa.Double, nullable=False),
)

# Likewise, the hosts' ports that lead to guests.
ports = sa.Table(
    "ports",
    metadata,
    sa.Column("port", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("slice", sa.Integer, sa.ForeignKey("slices.serial"), nullable=False, index=True),
)

# A slice's repository and the files of its install services, so that a rebuilt guest gets the same ones.
downloads = sa.Table(
    "downloads",
    metadata,
    sa.Column("slice", sa.Integer, sa.ForeignKey("slices.serial"), primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

images = sa.Table(
    "images",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("record", sa.Text, nullable=False),  # JSON
)

# A row outlives its files, so that a host which was away is still told to erase them.
salvage = sa.Table(
    "salvage",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("host", sa.Text, nullable=False),
    sa.Column("folder", sa.Text, nullable=False, index=True),
    sa.Column("is_kept", sa.Boolean, nullable=False, index=True),
    sa.Column("record", sa.Text, nullable=False),  # JSON
    sqlite_autoincrement=True,
)

# One row for each boot of each controller's machine.
clocks = sa.Table(
    "clocks",
    metadata,
    sa.Column("boot", sa.Text, primary_key=True),
    sa.Column("origin", sa.Double),  # the clock less the uptime, which only a jump changes; null until it is trusted
    sa.Column("seen", sa.Double, nullable=False),  # the last time that was trusted
    sa.Column("has_jumped", sa.Boolean, nullable=False),
)

outages = sa.Table(
    "outages",
    metadata,
    sa.Column("component", sa.Text, primary_key=True),
    sa.Column("trouble", sa.Text, primary_key=True),
    sa.Column("since", sa.Text, nullable=False),  # ISO 8601, UTC
)

plans = sa.Table(
    "plans",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("state", sa.Text, nullable=False, index=True),
    sa.Column("record", sa.Text, nullable=False),  # JSON
    sqlite_autoincrement=True,
)

events = sa.Table(
    "events",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("time", sa.Text, nullable=False),  # ISO 8601, UTC
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("slice", sa.Text, index=True),
    sa.Column("owner", sa.Text, index=True),  # of the slice, since its name may pass to another
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("detail", sa.Text, nullable=False),
)

users = sa.Table(
    "users",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("record", sa.Text, nullable=False),  # JSON
)

# Of the console. Each ends with the token that it was opened with.
sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("hash", sa.Text, primary_key=True),
    sa.Column("token", sa.Integer, sa.ForeignKey("tokens.number", ondelete="CASCADE"), nullable=False),
    sa.Column("ends", sa.Double, nullable=False),
)

tokens = sa.Table(
    "tokens",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("user", sa.Text, sa.ForeignKey("users.name"), nullable=False),
    sa.Column("hash", sa.Text, nullable=False, unique=True),
    sa.Column("created", sa.Text, nullable=False),  # ISO 8601, UTC
    sqlite_autoincrement=True,
)
