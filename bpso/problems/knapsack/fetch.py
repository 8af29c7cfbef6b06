"""Downloads a published set, and keeps it only if its numbers match the catalogue."""

import time
from collections.abc import Callable

from bpso.problems.knapsack.catalogue import Published, PublishedSet, as_published, published, published_sets
from bpso.problems.knapsack.formats import read_bytes
from bpso.problems.knapsack.instance import Instance
from bpso.problems.knapsack.library import OFFLINE_ADVICE, keep
from bpso.support.errors import BpsoError, InputError, unknown_name

_MAX_BYTES = 5_000_000


def find_set(name: str) -> PublishedSet:
    """By its own name, or by that of an instance or a family in it, such as weish."""
    key, sets = name.strip().casefold(), published_sets()
    family = [entry.set for known, entry in published().items() if key in (known, known.rstrip("0123456789"))]
    if key not in sets and not family:
        raise unknown_name("set", name, sets)
    return sets[key if key in sets else family[0]]


def fetch(
    group: PublishedSet, timeout: float = 15, progress: Callable[[float], object] | None = None
) -> list[Instance]:
    """All of the set or nothing. Each address is tried in turn."""
    files = list(dict.fromkeys(entry.file for entry in group.instances))
    faults = []
    for address in group.addresses:
        try:
            instances = []
            for done, file in enumerate(files, 1):
                wanted = [entry for entry in group.instances if entry.file == file]
                instances += _checked(_download(address + file, timeout), file, wanted)
                if progress:
                    progress(done / len(files))
        except InputError as error:
            faults.append(f"{address}: {error}")
        else:
            return [keep(instance) for instance in instances]
    raise BpsoError("\n".join([f"Could not fetch {group.name}.", *faults, OFFLINE_ADVICE]))


def _download(url: str, timeout: float) -> bytes:
    import requests

    deadline, body = time.monotonic() + 4 * timeout, b""
    try:
        with requests.get(url, timeout=timeout, stream=True) as response:
            if response.status_code != 200:
                raise InputError(f"the server answered {response.status_code} {response.reason}.")
            for chunk in response.iter_content(4096):
                body += chunk
                if len(body) > _MAX_BYTES:
                    raise InputError("the download is far larger than the published file.")
                if time.monotonic() > deadline:
                    raise requests.Timeout
    except requests.exceptions.ChunkedEncodingError:
        raise InputError("the download was cut off.") from None
    except requests.RequestException as error:
        if isinstance(error, requests.Timeout) or "timed out" in str(error):
            raise InputError(f"timed out: no answer within {timeout:g} s.") from None
        raise InputError("no connection. Is there a network?") from None
    return body


def _checked(data: bytes, file: str, wanted: list[Published]) -> list[Instance]:
    found = {instance.fingerprint: instance for instance in read_bytes(data, file).instances}
    for entry in wanted:
        if entry.fingerprint not in found:
            raise InputError(f"the numbers of {entry.name} are missing or differ from the catalogue's checksum.")
    return [as_published(found[entry.fingerprint], entry) for entry in wanted]
