"""Rewrites everyday Python that numba lacks, where a function's source can be had.

- `sum`, `min`, `max`, `any`, `all`, `tuple` and `Set` over a generator become loops in helpers.
- `t[:i] + (x,) + t[i + 1 :]` becomes a call of `REPLACED`.
- `state._replace(...)` becomes a helper that builds a state.
"""

import ast
import dis
import linecache
from collections.abc import Iterator
from types import CodeType, FunctionType
from typing import Any, NamedTuple

STATE, REPLACED, EMPTY_SET = "_state_", "_replaced_", "_empty_set_"  # names that the caller binds
# What comes before the loop, what is done with each `_each_`, and what comes after.
_LOOPS = {
    "sum": ("_all_ = _given_", "_all_ += _each_", "return _all_"),
    "any": ("", "if _each_: return True", "return False"),
    "all": ("", "if not _each_: return False", "return True"),
    "Set": (f"_all_ = {EMPTY_SET}(_given_)", "_all_ = _all_.plus(_each_)", "return _all_"),
    "tuple": (
        "_all_, _count_ = _given_, 0",
        f"_all_, _count_ = {REPLACED}(_all_, _count_, _each_), _count_ + 1",
        "assert _count_ == len(_all_)\nreturn _all_",
    ),
    **{
        name: (
            "_all_, _seen_ = _given_, False",
            f"_all_, _seen_ = {name}(_all_, _each_) if _seen_ else _each_, True",
            "assert _seen_ or {has_default}\nreturn _all_",
        )
        for name in ("min", "max")
    },
}


class Rewritten(NamedTuple):
    """Its free variables have become globals, as have its helpers."""

    code: CodeType
    helpers: list[CodeType]


def rewritten(function: FunctionType, fields: tuple[str, ...]) -> Rewritten | None:
    """None if there is nothing to rewrite, or no source. `fields` are those of a state."""
    code = function.__code__
    if (node := _source_of(function)) is None:
        return None
    rewriter = _Rewriter({*code.co_varnames, *code.co_cellvars}, fields, function.__globals__)
    body = [ast.Return(node.body)] if isinstance(node, ast.Lambda) else node.body
    main = _function("_main_", [], [rewriter.visit(each) for each in body], node)
    main.args = node.args
    if not rewriter.changed:
        return None
    module = ast.fix_missing_locations(ast.Module([main, *rewriter.helpers], []))
    made = {
        x.co_name: x
        for x in compile(module, code.co_filename, "exec").co_consts
        if isinstance(x, CodeType)
    }
    return Rewritten(made.pop("_main_"), list(made.values()))


class _Rewriter(ast.NodeTransformer):
    def __init__(self, variables: set[str], fields: tuple[str, ...], names: dict[str, Any]) -> None:
        self._variables, self._fields, self._globals = variables, fields, names
        self.helpers: list[ast.FunctionDef] = []
        self.changed = False

    def visit_Call(self, node: ast.Call) -> Any:
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if (
            name == "_replace"
            and not node.args
            and {x.arg for x in node.keywords} <= set(self._fields)
        ):
            return self._replacing(self.generic_visit(node))
        is_builtin = isinstance(node.func, ast.Name) and name not in (
            *self._variables,
            *self._globals,
        )
        loop, *others = (node.args[::-1] if name == "Set" else node.args) or [node]
        others += [each.value for each in node.keywords if each.arg in ("default", "start")]
        plain = len(others) == len(node.args) + len(node.keywords) - 1 < 2
        if (
            name in _LOOPS
            and (is_builtin or name == "Set")
            and plain
            and isinstance(loop, ast.GeneratorExp | ast.ListComp)
        ):
            given = _iterated(loop) if name == "tuple" else [*others, ast.Constant(0)][0]
            return self._loop(name, loop, self.visit(given), bool(others))
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> Any:
        self.generic_visit(node)
        match node:
            case ast.BinOp(
                ast.BinOp(
                    ast.Subscript(whole, ast.Slice(None, ast.expr() as at, None)),
                    _,
                    ast.Tuple([new]),
                )
            ):
                text = "{0}[:{1}] + ({2},) + {0}[{1} + 1:]".format(
                    *map(ast.unparse, (whole, at, new))
                )
                if ast.unparse(node) == text:
                    return self._call(REPLACED, [whole, at, new], node)
        return node

    def _replacing(self, node: Any) -> ast.Call:
        given = [each.arg for each in node.keywords]
        fields = ", ".join(name if name in given else f"_old_.{name}" for name in self._fields)
        helper = self._helper(["_old_", *given], _parsed(f"return {STATE}({fields})"), node)
        return self._call(helper, [node.func.value, *(each.value for each in node.keywords)], node)

    def _loop(self, name: str, loop: Any, given: ast.expr, has_default: bool) -> ast.Call:
        targets = {x for each in loop.generators for x in _names(each.target)}
        if any(isinstance(each, ast.NamedExpr) for each in ast.walk(loop)):
            raise SyntaxError("its variable would not outlive the helper")
        outside = set(_names(loop.generators[0].iter)) | (set(_names(loop)) - targets)
        free, outer = sorted(outside & self._variables), self._variables
        self._variables = outer | targets
        loop = self.generic_visit(loop)
        self._variables = outer
        before, each, after = (_parsed(x.format(has_default=has_default)) for x in _LOOPS[name])
        body: list[Any] = [ast.Assign([ast.Name("_each_", ast.Store())], loop.elt), *each]
        for clause in loop.generators[::-1]:
            for test in clause.ifs[::-1]:
                body = [ast.If(test, body, [])]
            body = [ast.For(clause.target, clause.iter, body, [])]
        helper = self._helper(["_given_", *free], [*before, *body, *after], loop)
        return self._call(helper, [given, *(ast.Name(x, ast.Load()) for x in free)], loop)

    def _helper(self, arguments: list[str], body: list[Any], place: ast.AST) -> str:
        self.helpers.append(_function(f"_helper_{len(self.helpers)}_", arguments, body, place))
        return self.helpers[-1].name

    def _call(self, name: str, arguments: list[Any], place: ast.AST) -> ast.Call:
        self.changed = True
        return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), arguments, []), place)


def _iterated(loop: Any) -> ast.expr:
    """The tuple that is as long as the new one: `t` in `enumerate(t)` or `range(len(t))`."""
    source = loop.generators[0].iter
    while isinstance(source, ast.Call) and source.args:
        source = source.args[0]
    return source


def _function(name: str, arguments: list[str], body: list[Any], place: ast.AST) -> Any:
    (node,) = _parsed(f"def {name}({', '.join(arguments)}): pass")
    node.body = body
    return ast.copy_location(node, place)


def _parsed(text: str) -> list[Any]:
    """Statements that will take the line numbers of their surroundings."""
    tree = ast.parse(text)
    for node in ast.walk(tree):
        for attribute in node._attributes:
            delattr(node, attribute)
    return tree.body


def _names(node: ast.AST) -> Iterator[str]:
    return (each.id for each in ast.walk(node) if isinstance(each, ast.Name))


def _source_of(function: FunctionType) -> Any:
    """Its definition, unless that has been edited since it was run."""
    code = function.__code__
    linecache.checkcache(code.co_filename)
    tree = ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))
    place = code.co_name, code.co_firstlineno
    codes = [x for x in _codes(compile(tree, "", "exec")) if (x.co_name, x.co_firstlineno) == place]
    if len(codes) != 1 or _steps(codes[0]) != _steps(code):
        return None
    for node in ast.walk(tree):
        if isinstance(node, ast.Lambda | ast.FunctionDef):
            first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
            if (getattr(node, "name", "<lambda>"), first) == place:
                return node
    return None


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _steps(code: CodeType) -> list[Any]:
    """Without what differs if a module was imported in another cell of a notebook."""
    return [
        (
            step.opname.replace("METHOD", "ATTR"),
            None
            if step.opcode in dis.hasjrel or isinstance(step.argval, CodeType)
            else step.argval,
        )
        for each in _codes(code)
        for step in dis.get_instructions(each)
        if step.opname not in ("PUSH_NULL", "EXTENDED_ARG")
    ]
