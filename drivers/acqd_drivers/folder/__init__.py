"""The `folder` link: the runs that MS Workstation writes to a folder."""

from acqd.errors import InputError
from acqd.instrument import LinkType, Source, Table
from acqd.validation import validate
from acqd_drivers.folder.settings import FolderSettings
from acqd_drivers.folder.source import WatchedFolder
from acqd_drivers.ion_trap import IonTrap


def _folder(table: Table, trap: object) -> Source:
    if not isinstance(trap, IonTrap):
        raise InputError(f"{table.file}: {table.key}: this link serves only an ion trap")
    if trap.method_keys:
        raise InputError(
            f"{table.file}: {table.key.rpartition('.')[0]}.{trap.method_keys[0]} has no effect "
            "on the folder link, where MS Workstation runs the trap; remove it"
        )
    settings = validate(FolderSettings, table.values, str(table.file), table.key)
    return WatchedFolder(table.file.parent / settings.path, settings)


FOLDER: LinkType = _folder
