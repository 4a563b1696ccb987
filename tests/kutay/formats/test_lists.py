import pytest

from kutay.formats.any_file import read_any
from kutay.formats.lists import ContainerList
from solvers.errors import InputError
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import make_call
from solvers.ship.progress import progress_of
from tests.messages import coprar, message
from tests.ships import box, stow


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


def numbered(kind, number, function, boxes, amends=None, code=119):
    data = message(kind, code, boxes, function=function).replace(b"+1+%d'" % function, b"+%s+%d'" % (number, function))
    return data.replace(b"TDT", b"RFF+ACW:%s'TDT" % amends) if amends else data


SERIES = {
    "the last of a series adds": ("COPRAR", [(b"O1", 9, "A"), (b"O2", 22, "B")], "AB"),
    "a replacement takes the place of what it names": (
        "COPRAR",
        [(b"O1", 9, "AB"), (b"O2", 2, "C"), (b"O3", 5, "AD", b"O1")],
        "ACD",
    ),
    "or of its carrier's whole list": ("COPRAR", [(b"O1", 9, "AB"), (b"O2", 2, "C"), (b"O3", 5, "D")], "D"),
    "a report is replaced alone": ("COARRI", [(b"R1", 9, "A"), (b"R2", 9, "B"), (b"R3", 5, "C", b"R1")], "BC"),
    "or by its own number": ("COARRI", [(b"R1", 9, "A"), (b"R2", 9, "B"), (b"R1", 5, "C")], "BC"),
    "a deletion": ("COARRI", [(b"R1", 9, "AB"), (b"R2", 3, "A")], "B"),
    "a change": ("COARRI", [(b"R1", 9, "AB"), (b"R2", 4, "A")], "AB"),
    "a cancellation": ("COARRI", [(b"R1", 9, "AB"), (b"R2", 9, "C"), (b"R3", 1, "", b"R1")], "C"),
}


@pytest.mark.parametrize("name", SERIES)
def test_functions_work_alike_within_a_file_and_from_file_to_file(name):
    kind, messages, expected = SERIES[name]
    files, standing = [numbered(kind, *each) for each in messages], None
    for data in files:
        standing = ContainerList.from_json(read_any(data).after(standing).to_json())
    for listed in (standing, read_any(b"".join(files))):
        assert "".join(sorted(entry.number for entry in listed.containers)) == expected


@pytest.mark.parametrize(("version", "status"), [(b"95B", b"12"), (b"00B", b"7")])
def test_a_shortlanded_box_is_named_and_is_no_move(version, status):
    data = message("COARRI", 98, ["A", "B"]).replace(b"95B", version).replace(b"A+42G1+++", b"A+42G1++%s+" % status)
    listed = read_any(data)
    assert listed.warnings == ("segment 4: A is shortlanded, so it counts as no move",)
    assert moves(listed.after(read_any(message("COARRI", 98, ["A"])))) == [("B", "discharge")]


def test_a_finished_restow_leaves_nothing_to_do():
    call = make_call(stow(X1="0020182"), stow(X1="0060182"))
    report = read_any(message("COARRI", 24, [("X1", "0060182")]).replace(b"EQD", b"LOC+11+TRMER'EQD"))
    assert call.work.restows
    assert not progress_of(call, report.handled()).rest.work.restows


def test_break_bulk_with_no_number_is_known_by_its_cell():
    flat, piece = box("I1", "0020182"), box("I2", "0020182", break_bulk=True, on_top=True)
    report = read_any(message("COARRI", 98, [("", "0020182")]).replace(b"EQD+CN", b"EQD+BB"))
    assert progress_of(make_call(BayPlan((flat, piece)), stow()), report.handled()).lifted == {"I2"}


@pytest.mark.parametrize(
    ("written", "done_at"),
    [
        ("202603020715?+03:303", "2026-03-02T07:15:00+03:00"),
        ("202603020715UTC:303", "2026-03-02T07:15:00+00:00"),
        ("202603020715-0430:205", "2026-03-02T07:15:00-04:30"),
        ("20260302071520CET:304", "2026-03-02T07:15:20+01:00"),
        ("260302071520:202", "2026-03-02T07:15:20"),
        ("202603020715XYZ:303", None),
    ],
)
def test_a_time_keeps_its_zone_or_is_named(written, done_at):
    listed = read_any(message("COARRI", 119, [("A", "0020182")]).replace(b"202603020715:203", written.encode()))
    assert listed.containers[0].done_at == done_at
    assert [" cannot be read" in text for text in listed.warnings] == [True] * (done_at is None)
