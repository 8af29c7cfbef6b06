import bpso
from bpso.dashboard.server.own_instances import OwnInstances

TINY = bpso.Instance([1, 2.5], [[1, 2]], [2], name="tiny")
OTHER = TINY.replace(profits=[3, 4])


def test_uploads_and_what_was_done_to_them_outlive_a_restart(tmp_path):
    own = OwnInstances(tmp_path)
    own.add("file", [TINY.replace(name=name) for name in ("../up", "a/b", "a:b", "A/B", "gone")])
    own.replace("a:b", OTHER)
    assert own.remove("gone").name == "gone" and own.remove("gone") is None
    (tmp_path / "damaged.json").write_text("{")
    assert dict(OwnInstances(tmp_path)) == {
        "../up": TINY.replace(name="../up"),
        "a/b": TINY.replace(name="a/b"),
        "a:b": OTHER.replace(name="a:b"),
        "A/B": TINY.replace(name="A/B"),
    }


def test_a_source_replaces_only_what_it_brought(tmp_path):
    own = OwnInstances(tmp_path)
    own.add("pasted", [TINY])
    assert own.add("pasted", [OTHER]) == [OTHER] and list(own) == ["tiny"]
    own = OwnInstances(tmp_path)
    own.add("pasted", [OTHER])
    own.add("pasted", [TINY])
    assert dict(own) == {"tiny": OTHER, "tiny (2)": TINY.replace(name="tiny (2)")}
