import pytest

from hoare2.elaborate import prelude
from hoare2.elaborate.loader import Loader, new_program
from hoare2.syntax import limits
from hoare2.syntax.decoding import read_source, source_of
from hoare2.syntax.diagnostics import InputError
from hoare2.syntax.parser import parse_file
from hoare2.syntax.trees import Definition, Tree, TypeDefinition


@pytest.fixture
def files(tmp_path):
    def write(**texts):
        for name, text in texts.items():
            path = tmp_path.joinpath(*name.split("__")).with_suffix(".h2")
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        return tmp_path / "main.h2"

    return write


def test_a_file_that_is_imported_twice_is_loaded_once(files):
    main = files(
        main='import "left.h2"\nimport "sub/right.h2"\nimport "left.h2"\nlet all : int = left + right + base',
        left='import "base.h2"\nlet left : int = base',
        sub__right='import "../base.h2"\nlet right : int = base',
        base="param (base : int)",
    )
    program = Loader().load(main)
    assert [d.name for d in program.everything] == ["base", "left", "right", "all"]
    assert [(d.name, [b.name for b in d.background]) for d in program.declarations] == [("all", ["base"])]
    assert len(program.sources) == 4


def test_the_importer_s_folder_comes_before_the_search_path(files, tmp_path):
    main = files(main='import "a.h2"\nimport "b.h2"', a="val near : int", lib__a="val far : int", lib__b="val b : int")
    assert [d.name for d in Loader([tmp_path / "lib"]).load(main).everything] == ["near", "b"]


@pytest.mark.parametrize(
    ("texts", "place", "reason"),
    [
        ({"main": 'import "a.h2"', "a": 'import "main.h2"'}, "a.h2", "main.h2 imports a.h2 imports main.h2"),
        ({"main": 'import "a"', "a": ""}, "main.h2", 'did you mean "a.h2"?'),
        ({"main": 'val x : int\nimport "a.h2"', "a": "val x : int"}, "main.h2", "declares it too"),
        ({"main": 'val x : int\nimport "a.h2"', "a": "let y : int = x"}, "a.h2", "not declared"),
    ],
)
def test_bad_imports(files, texts, place, reason):
    with pytest.raises(InputError) as raised:
        Loader().load(files(**texts))
    assert raised.value.path.endswith(place)
    assert reason in raised.value.message


def test_imports_nest_up_to_the_limit(files):
    def chain(depth):
        return files(
            main='import "f1.h2"', **{f"f{i}": f'import "f{i + 1}.h2"' * (i < depth) for i in range(1, depth + 1)}
        )

    assert len(Loader().load(chain(limits.IMPORT_DEPTH)).sources) == limits.IMPORT_DEPTH + 1
    with pytest.raises(InputError, match="which is the limit"):
        Loader().load(chain(limits.IMPORT_DEPTH + 1))


def test_the_prelude_on_demand_is_the_prelude_read_in_order():
    source = read_source(prelude.PATH)
    items, lazy, in_order = parse_file(source), new_program(source), Loader().load_source(source)
    assert all(isinstance(item, Definition | TypeDefinition) for item in items)
    assert set(in_order.names()) == set(lazy.names())
    assert all(lazy.namespace.type(item.name.data) for item in items if isinstance(item, TypeDefinition))
    for declaration in in_order.declarations:
        found = lazy.lookup(declaration.name)
        assert found.prelude and found.kind != "axiom"
        assert repr((found.claim, found.body)) == repr((declaration.claim, declaration.body))
        assert not any(used.prelude for used in declaration.uses), "it names a later item"


def test_only_what_is_named_is_read_from_the_prelude():
    namespace = prelude._index()
    namespace.prelude("adjacent")
    assert sorted(namespace.values._entries) == ["adjacent", "dist", "length"]


def test_a_reader_feeds_trees():
    source = source_of("a.rlc", "lemma l : true  let f : int = assume false in 1  val g : real")
    lemma, let, val = parse_file(source)
    program = new_program(source)
    assert program.add(lemma._replace(presumed=True))[0].presumed
    [f] = program.add(let._replace(transparent=True, body=let.body._replace(data="trust")))
    assert f.transparent
    assert (f.body.op, f.body.data) == ("assume", "trust")
    with pytest.raises(InputError):
        program.add(val._replace(claim=Tree("hole", val.span)))
    assert program.add(val) == [program.lookup("g")]
