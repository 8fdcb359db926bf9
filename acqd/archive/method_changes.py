"""Which channels and compounds another method would integrate differently."""

from collections.abc import Callable
from functools import cache

from acqd.integration.compounds import Compound
from acqd.integration.method import Method
from acqd.scans import TIC
from acqd.store.integrations import Basis

BLANK = "blank"  # the only type of run that the detector treats differently


class Versions:
    """Methods by their id, each read and compared once. The id None stands for no method."""

    def __init__(self, toml_of: Callable[[int], str]) -> None:
        self.toml_of = toml_of
        self.for_channel = cache(self._for_channel)
        self._differences = cache(self._compared)

    def outdated(
        self, basis: Basis, method_id: int | None, run_type: str | None
    ) -> frozenset[str] | None:
        """The compounds that may change with this method; None if all the channel's peaks stay."""
        anew = not basis.integrated or (basis.run_type == BLANK) != (run_type == BLANK)
        if basis.method_id == method_id and not anew:
            return None
        whole = anew or basis.error is not None
        return self._differences(basis.method_id, method_id, basis.channel, basis.scans, whole)

    def _for_channel(self, method_id: int | None, channel: str) -> Method:
        if method_id is None:
            return Method()
        source = f"method version {method_id}"
        return Method.from_toml(self.toml_of(method_id), source).for_channel(channel)

    def _compared(
        self, old_id: int | None, new_id: int | None, channel: str, scans: bool, whole: bool
    ) -> frozenset[str] | None:
        old, new = self.for_channel(old_id, channel), self.for_channel(new_id, channel)
        names = frozenset(each.name for method in (old, new) for each in method.compounds)
        if whole:
            return names
        if not scans:  # on one trace, any compound may take or give up another's peak
            old, new = old.changed(ions={}), new.changed(ions={})
            return None if _text(old) == _text(new) else names
        if _text(old) == _text(new):
            return None
        return frozenset(name for name in names if _behind(old, name) != _behind(new, name))


def _text(method: Method) -> object:
    """Without the key that only steers the daemon, and with an empty table as good as none."""
    given = method.model_dump(exclude_unset=True, exclude_none=True, exclude={"update_times_on"})
    return {key: value for key, value in given.items() if value not in ({}, ())}


def _behind(method: Method, name: str) -> object:
    """The part of a method that one compound of a GC/MS run depends on."""
    own = next((each for each in method.compounds if each.name == name), None)
    if own is None:
        return None
    leading = [each for each in method.compounds if each is own or each.reference]
    compounds = [each for each in method.compounds if any(_share(each, c) for c in leading)]
    traces = {mz for each in leading for mz in each.ions or (TIC,)}
    ions = {k: v for k, v in method.ions.items() if (k if k == TIC else float(k)) in traces}
    return _text(method.changed(compounds=tuple(compounds), ions=ions))


def _share(one: Compound, other: Compound) -> bool:
    """Whether they are sought on the same trace."""
    return one.target_mz is None if other.target_mz is None else one.is_on(other.target_mz)
