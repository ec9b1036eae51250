"""Straight-line C, or PyOpenGL's spelling of it, worked out to the calls that it would make."""

import math
import re
from typing import Any, NamedTuple

from pycparser import c_ast

from reference.text import syntax, values
from reference.text.library import Library, Transcript, output_of
from reference.text.statements import Statement
from reference.text.values import Follows, Memory, Pointer, Unknown
from reference.text.words import CONSTANTS, TRACE_IT, excerpt, parse_number, suggestion

MAX_OPERATORS = 200  # applied one to the result of another
_NAMES = {"NULL": 0, "nullptr": 0, "None": 0, "M_PI": math.pi, **CONSTANTS}
_NAMES |= dict.fromkeys(("true", "True", "TRUE"), 1) | dict.fromkeys(("false", "False", "FALSE"), 0)
_KEYWORD = re.compile(r"\s*(for|while|do|if|elif|else|switch|case|goto|break|continue)\b")
_FUNCTION = re.compile(r"[\w\s*]+[\s*]\w+\s*\([^()]*\)\s*|\s*def \w+\([^()]*\):\s*")
_IGNORED = re.compile(r"\s*(import\s|from\s+[\w.]+\s+import\s|pass\s*$)")


class Type(NamedTuple):
    dtype: str | None
    is_pointer: bool = False
    shape: tuple[int, ...] = ()  # 0 where the initial values decide


class Variable(NamedTuple):
    type: Type
    cell: Memory  # a number's, or that of a pointer to the array


class Program:
    def __init__(self, transcript: Transcript, macros: dict[str, str]) -> None:
        self.library, self.macros = Library(transcript), macros
        self.variables: dict[str, Variable] = {}
        self.has_function = self.has_returned = False
        self.line, self.language, self.depth = 0, "", 0
        self.lists: dict[str, list[Any]] = {}

    def take(self, statement: Statement) -> None:
        """Raise ValueError with its problem."""
        try:
            self._take(statement)
        except Follows:
            self._give_up_on(statement.text)
        except ValueError:
            self._give_up_on(statement.text)
            raise

    def _give_up_on(self, text: str) -> None:
        """So that one problem is not reported again wherever its names are used."""
        declared = re.findall(r"(\w+)\s*(?:\[[^][]*\]\s*)*[-+*/]?=(?!=)|\bfor\s+(\w+)", text[:2000])
        for name in map("".join, declared):
            self.variables[name] = Variable(Type(None), Memory(name, None, 1, Unknown()))

    def _take(self, statement: Statement) -> None:
        text = statement.text
        if statement.problem:
            raise ValueError(statement.problem)
        if keyword := _KEYWORD.match(text):
            if keyword[1] in ("else", "case", "break", "continue"):
                raise Follows
            what = "a loop" if keyword[1] in ("for", "while", "do") else "a condition"
            what = "a jump" if keyword[1] == "goto" else what
            raise ValueError(f"{what} ('{keyword[1]}') is not followed: {TRACE_IT}")
        if statement.end != ";" and _FUNCTION.fullmatch(text[:500]):
            if self.has_function:
                raise ValueError(
                    f"this is a second function, and calls are not followed: {TRACE_IT}"
                )
            self.has_function = True
        elif self.has_returned:
            raise ValueError("this comes after 'return'")
        elif not _IGNORED.match(text):
            is_python = statement.end != ";" and re.search(r"\bGLU?\.gl", text)
            self.line, self.depth = statement.line, 0
            self.language = "Python" if is_python else "C" * (statement.end == ";")
            nodes, self.lists = syntax.parse(text, self.macros)
            for node in nodes:
                self._run(node)

    def _run(self, node: Any) -> None:
        match node:
            case c_ast.Decl() if not isinstance(node.type, c_ast.FuncDecl):
                self._declare(node)
            case c_ast.ExprList():
                for each in node.exprs:
                    self._run(each)
            case c_ast.Return():
                self.has_returned = True
                self._value(node.expr) if node.expr else None
            case c_ast.Assignment():
                self._assign(node)
            case c_ast.FuncCall() | c_ast.Cast():
                self._value(node)
            case c_ast.Decl() | c_ast.EmptyStatement():
                pass
            case _:
                raise ValueError("expected a call, a declaration or an assignment")

    def _type(self, node: Any) -> Type:
        match node:
            case c_ast.Typename() | c_ast.TypeDecl():
                return self._type(node.type)
            case c_ast.PtrDecl():
                return self._type(node.type)._replace(is_pointer=True)
            case c_ast.ArrayDecl():
                inner, length = self._type(node.type), 0
                if node.dim and (length := values.whole(self._value(node.dim))) <= 0:
                    raise ValueError("an array's length must be positive")
                if inner.is_pointer or 0 in inner.shape:
                    raise ValueError("only arrays of numbers are read")
                return inner._replace(shape=(length, *inner.shape))
            case c_ast.IdentifierType():
                return Type(syntax.dtype_of(node.names))
        raise ValueError("only numbers, arrays and pointers can be declared")

    def _declare(self, node: Any) -> None:
        kind, name = self._type(node.type), node.name
        value: Any = 0 if "static" in node.storage else None
        if kind.shape:
            value = self._array(name, kind, node.init, value)
        elif node.init:
            value = self._cast(self._value(node.init), kind)
        is_number = not (kind.shape or kind.is_pointer)
        self.variables[name] = Variable(
            kind, Memory(name, kind.dtype if is_number else None, 1, value)
        )

    def _array(self, name: str, kind: Type, init: Any, rest: int | None) -> Pointer:
        cells = self._flattened(init, kind.shape[1:]) if init else {}
        row = math.prod(kind.shape[1:])
        shape = (kind.shape[0] or max(cells, default=-1) // row + 1, *kind.shape[1:])
        if max(cells, default=0) >= math.prod(shape):
            raise ValueError(f"'{name}' has no room for its values")
        cells = {i: values.converted(each, kind.dtype) for i, each in cells.items()}
        return Pointer(
            Memory(name, kind.dtype, math.prod(shape), 0 if init else rest, cells), 0, shape
        )

    def _flattened(self, init: Any, row: tuple[int, ...]) -> dict[int, Any]:
        """Inner braces start a row, whose other values are 0."""
        if not isinstance(init, c_ast.InitList):
            raise ValueError("expected the array's values in braces")
        cells: dict[int, Any] = {}
        place = 0
        for item in init.exprs:
            if isinstance(item, c_ast.InitList):
                inner = self._flattened(item, row[1:])
                if row and max(inner, default=0) >= math.prod(row):
                    raise ValueError("a row has no room for its values")
                cells.update({place + i: each for i, each in inner.items()})
                place += math.prod(row) if row else len(inner)
            else:
                many = (
                    self.lists.get(getattr(item, "name", ""))
                    if isinstance(item, c_ast.ID)
                    else None
                )
                for each in many or self._items(self._value(item)):
                    cells[place], place = each, place + 1
        return cells

    def _items(self, value: Any) -> list[Any]:
        """Python's lists of lists are read row by row."""
        return value.values() if isinstance(value, Pointer) and not value.memory.dtype else [value]

    def _cast(self, value: Any, kind: Type) -> Any:
        if not kind.is_pointer:
            return values.converted(value, kind.dtype)
        memory = value.memory if isinstance(value, Pointer) else None
        if memory and kind.dtype and not memory.dtype and not memory.cells:
            memory.dtype, memory.length = kind.dtype, memory.length // values.size_of(kind.dtype)
        if memory and kind.dtype and values.size_of(kind.dtype) != values.size_of(memory.dtype):
            raise ValueError(f"'{memory.name}' is read as another type: {TRACE_IT}")
        return Pointer(value.memory, value.offset) if memory else value

    def _assign(self, node: Any) -> Any:
        value, target = self._value(node.rvalue), node.lvalue
        if isinstance(target, c_ast.ID) and target.name not in self.variables:
            self.variables[target.name] = Variable(Type(None), Memory(target.name, None, 1))
        place = self._address(target)
        memory = place.memory
        if memory.is_lent:
            raise ValueError(f"'{memory.name}' changes after GL was given its address: {TRACE_IT}")
        if node.op != "=":
            value = values.combined(node.op[:-1], memory.at(place.offset), value, self.language)
        kind = self.variables[target.name].type if isinstance(target, c_ast.ID) else None
        if place.shape or (kind and kind.shape):
            raise ValueError("an array cannot be assigned to")
        value = self._cast(value, kind or Type(memory.dtype))
        memory.cells[memory.checked(place.offset)] = value
        return value

    def _address(self, node: Any) -> Pointer:
        match node:
            case c_ast.ID():
                return Pointer(self._variable(node.name).cell)
            case c_ast.ArrayRef():
                array, index = self._pointer(node.name), values.whole(self._value(node.subscript))
                return Pointer(array.memory, array.moved(index).offset, array.shape[1:])
            case c_ast.UnaryOp(op="*"):
                return self._pointer(node.expr)
        raise ValueError("expected a variable or an element of an array")

    def _pointer(self, node: Any) -> Pointer:
        value = values.known(self._value(node))
        if not isinstance(value, Pointer):
            raise ValueError("expected an array")
        return value

    def _variable(self, name: str) -> Variable:
        if name not in self.variables:
            what = "constant" if name.isupper() else "name"
            close = suggestion(name, [*self.variables, *CONSTANTS])
            raise ValueError(f"unknown {what} {excerpt(name)}{close}")
        return self.variables[name]

    def _value(self, node: Any) -> Any:
        self.depth += 1
        if self.depth > MAX_OPERATORS:
            raise ValueError(f"the expression is more than {MAX_OPERATORS} operators deep")
        value = self._worked_out(node)
        self.depth -= 1
        return value

    def _worked_out(self, node: Any) -> Any:
        match node:
            case c_ast.Constant() if node.type not in ("string", "char"):
                number = parse_number(node.value)
                return values.converted(number, "float32") if node.type == "float" else number
            case c_ast.ID() if node.name not in self.variables and node.name in _NAMES:
                return _NAMES[node.name]
            case c_ast.ID() | c_ast.ArrayRef() | c_ast.UnaryOp(op="*"):
                place = self._address(node)
                is_row = place.shape and isinstance(node, c_ast.ArrayRef)
                return place if is_row else place.memory.at(place.offset)
            case c_ast.UnaryOp():
                return self._unary(node.op, node.expr)
            case c_ast.BinaryOp():
                left, right = self._value(node.left), self._value(node.right)
                return values.combined(node.op, left, right, self.language)
            case c_ast.Cast():
                return self._cast(self._value(node.expr), self._type(node.to_type))
            case c_ast.CompoundLiteral():
                kind = self._type(node.type)
                return self._array(
                    "the array", kind._replace(shape=kind.shape or (0,)), node.init, 0
                )
            case c_ast.ExprList():  # a tuple
                return values.listed(
                    [e for each in node.exprs for e in self._items(self._value(each))]
                )
            case c_ast.Assignment():
                return self._assign(node)
            case c_ast.FuncCall() if isinstance(node.name, c_ast.ID):
                return self._called(node)
            case c_ast.TernaryOp():
                raise ValueError(f"a condition ('?') is not followed: {TRACE_IT}")
        raise ValueError(f"only numbers, arrays and constant arithmetic are read: {TRACE_IT}")

    def _unary(self, symbol: str, operand: Any) -> Any:
        if symbol == "sizeof":
            return self._size(operand)
        if symbol == "&":
            is_array = isinstance(operand, c_ast.ID) and self._variable(operand.name).type.shape
            return self._value(operand) if is_array else self._address(operand)
        if symbol not in ("-", "+", "~"):
            raise ValueError(f"'{symbol.lstrip('p')}' is not constant arithmetic: {TRACE_IT}")
        value = values.number(self._value(operand))
        return ~values.whole(value) if symbol == "~" else -value if symbol == "-" else value

    def _size(self, operand: Any) -> int:
        if isinstance(operand, c_ast.Typename):
            kind = self._type(operand)
        elif isinstance(operand, c_ast.ID) and not self._variable(operand.name).type.shape:
            kind = self.variables[operand.name].type
        else:
            place = (
                self._pointer(operand) if isinstance(operand, c_ast.ID) else self._address(operand)
            )
            is_first = isinstance(operand, c_ast.UnaryOp)
            kind = Type(place.memory.dtype, shape=place.shape[is_first:])
        if not (kind.dtype or kind.is_pointer):
            raise ValueError("sizeof needs something with a declared type")
        return 8 if kind.is_pointer else values.size_of(kind.dtype) * math.prod(kind.shape)

    def _called(self, node: Any) -> Any:
        name, given = node.name.name, node.args.exprs if node.args else []
        if not name.startswith("gl") and name not in ("malloc", "calloc", "free"):
            given = []  # its arguments are not the problem
        if (output := output_of(name)) is not None and output < len(given):
            self._declare_output(given[output])
        line = self.line + node.name.coord.line - 1
        return self.library.call(name, list(map(self._value, given)), line)

    def _declare_output(self, node: Any) -> None:
        """A file need not say what its outputs are."""
        is_address = isinstance(node, c_ast.UnaryOp) and node.op == "&"
        named = node.expr if is_address else node
        if isinstance(named, c_ast.ID) and not (
            named.name in self.variables or named.name in _NAMES
        ):
            memory = Memory(named.name, None, 2**31)
            cell = memory if is_address else Memory(named.name, None, 1, Pointer(memory))
            self.variables[named.name] = Variable(Type(None), cell)
