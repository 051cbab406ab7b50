"""Tells the API's pages what `@panel` makes of a function, which its source does not show."""

import inspect
import pkgutil
from typing import Any

import griffe


class Panels(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if not any(str(decorator.value) == "panel" for decorator in func.decorators):
            return
        public = pkgutil.resolve_name(func.path)
        func.docstring = griffe.Docstring(public.__doc__, parent=func, parser="numpy")
        func.parameters = griffe.Parameters(
            *(
                griffe.Parameter(
                    name,
                    kind=griffe.ParameterKind.positional_or_keyword,
                    default=None if argument.default is argument.empty else repr(argument.default),
                )
                for name, argument in inspect.signature(public).parameters.items()
            )
        )
