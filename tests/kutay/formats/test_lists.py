import pytest

from kutay.formats.any_file import read_any
from kutay.formats.lists import ContainerList
from solvers.errors import InputError
from tests.messages import coprar, message


def moves(listed):
    return [(entry.number, entry.kind) for entry in listed.containers]


@pytest.mark.parametrize(("code", "kind"), [(119, "discharge"), (44, "discharge"), (122, "load"), (46, "load")])
def test_a_coarri_gives_each_move_with_its_cell_and_time(code, kind):
    (entry,) = read_any(message("COARRI", code, [("KUTU 1000018", "020482")])).containers
    assert (entry.number, entry.kind, entry.cell) == ("KUTU1000018", kind, "0020482")
    assert (entry.done_at, entry.weight_kg) == ("2026-03-02T07:15:00", 21_000)


def test_an_unknown_document_code_leaves_the_direction_to_the_port():
    data = message("COPRAR", 999, ["A"]).replace(b"EQD", b"LOC+11+TRMER'EQD")
    assert [(entry.kind, entry.pod) for entry in read_any(data).containers] == [("discharge", "TRMER")]


def test_a_coprar_replaces_only_its_own_carriers_order_in_its_own_direction():
    standing = None
    for data in (coprar(["A"], ["B", "C"]), coprar(loads=["D"], carrier="OTH"), coprar(loads=["C", "E"])):
        standing = read_any(data).after(standing)
    assert moves(standing) == [("A", "discharge"), ("D", "load"), ("C", "load"), ("E", "load")]
    standing = read_any(coprar(loads=["F"], function=2)).after(
        read_any(coprar(loads=["C"], function=3)).after(standing)
    )
    assert [number for number, _ in moves(standing)] == ["A", "D", "E", "F"]
    assert ContainerList.from_json(standing.to_json()) == standing


def test_coarris_add_up():
    first, second = (read_any(message("COARRI", 119, names)) for names in (["A", "B"], ["B", "C"]))
    assert [number for number, _ in moves(second.after(first))] == ["A", "B", "C"]


def test_what_cannot_be_read_is_named_by_its_segment():
    listed = read_any(message("COARRI", 119, ["", ("A", "471")]))
    assert moves(listed) == [("A", "discharge")]
    assert [text[:28] for text in listed.warnings] == ["segment 4: a container has n", "segment 10: '471' is not a c"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (coprar(["A"]) + coprar(["B"], ship="OTHER"), "two different ships"),
        (coprar(["A"])[:-12], "cut off"),
        (message("COPRAR", 118, []), "names no container"),
    ],
)
def test_a_broken_list_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        read_any(data)
