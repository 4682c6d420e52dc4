"""Values as source text. What has none, such as compiled code, is named in angle brackets."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction

from hoare2.logic.sorts import LIST
from hoare2.logic.strings import TEXT, text_of
from hoare2.printing.printer import show
from hoare2.semantics.distributions import Bound, Finite, Noise, Weights
from hoare2.semantics.partiality import DIVERGENCE, Call, Done, Then
from hoare2.semantics.reals import Interval, Real, bounds, divide, is_number
from hoare2.semantics.values import Atom, Data, Formula, Table, Value, from_list, to_list

_DIGITS = Context(prec=6)


def show_value(value: Value, operand: bool = False) -> str:
    """`operand` asks for text that can stand as the argument of a function."""
    text = _text(value, 0)
    plain = text.startswith(("(", "[", "<", "{", '"')) or not any(mark in text for mark in " /-")
    return f"({text})" if operand and not plain else text


def show_draw(value: Value) -> str:
    """A sampled value, whose long fractions are cut to six digits."""

    def cut(number: Real) -> Real:
        long = isinstance(number, Fraction) and number.denominator > 10**6
        return _DIGITS.divide(number.numerator, number.denominator) if long else number

    return show_value(with_numbers(value, cut))


def with_numbers(value: Value, change: Callable[[Real], Value]) -> Value:
    """The value with each of its numbers replaced, from left to right."""
    if not isinstance(value, Data):
        return change(value) if is_number(value) else value
    if value.constructor is TEXT:
        return value
    if value.constructor.datatype is LIST:
        return from_list([with_numbers(item, change) for item in to_list(value)])
    return Data(value.constructor, tuple([with_numbers(field, change) for field in value.fields]))


def _text(value: Value, depth: int) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | Fraction):
        whole, parts = Decimal(value.numerator), Decimal(value.denominator)  # str refuses a long int
        return f"{whole}" if parts == 1 else f"{whole}/{parts}"
    if isinstance(value, Decimal):
        return f"{value:g}"
    if isinstance(value, Interval):
        low, high = bounds(value)
        middle = Fraction() if low <= 0 <= high else (low + high) / 2
        return f"{_DIGITS.divide(middle.numerator, middle.denominator):g}..."
    if isinstance(value, Atom):
        return value.sort.lstrip("'") + f"_{value.number + 1}"
    if isinstance(value, Data):
        return _data(value)
    if isinstance(value, Formula):
        return show(value.code)
    if isinstance(value, Table):
        name = "xyz"[depth % 3] + "'" * (depth // 3)
        cases = [(show_value(key), _text(result, depth + 1), callable(result)) for key, result in value.entries]
        otherwise = _text(value.default, depth + 1)
        tests = "".join(
            f"if {name} = {key} then {f'({result})' if nested else result} else "
            for key, result, nested in cases
            if result != otherwise
        )
        return f"fun {name if tests else '_'} -> {tests}{otherwise}"
    if isinstance(value, Finite):
        return _choice(value.weights)
    if isinstance(value, Done):
        return f"cunit {show_value(value.value, True)}"
    if value is DIVERGENCE:
        return "<never finishes>"
    if isinstance(value, Bound | Noise):
        return "<distribution>"
    return "<computation>" if isinstance(value, Then | Call) else "<function>"


def _data(value: Data) -> str:
    if value.constructor.datatype is LIST:
        return f"[{', '.join(map(show_value, to_list(value)))}]"
    if value.constructor is TEXT:
        return f'"{text_of(int(value.fields[0]))}"'
    if labels := value.constructor.labels:
        return f"{{ {'; '.join(f'{a} = {show_value(b)}' for a, b in zip(labels, value.fields, strict=True))} }}"
    if value.constructor.name == ",":
        return f"({', '.join(map(show_value, value.fields))})"
    return " ".join([value.constructor.name, *(show_value(field, True) for field in value.fields)])


def _choice(weights: Weights) -> str:
    *others, (last, _) = weights.items()
    text, left = "", 1
    for value, weight in others:
        chance = show_value(divide(weight, left), True)
        text += f"mlet c = bernoulli {chance} in if c then munit {show_value(value, True)} else "
        left -= weight
    return f"{text}munit {show_value(last, True)}"
