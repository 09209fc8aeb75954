"""Take the wording of messages out of a module's syntax tree, since no simulated number depends on it.

A message is the text that is raised, warned or logged, or a sentence anywhere else. In doubt a text is kept, which
costs at worst a simulation that is redone.
"""

import ast
import re

_BLANK = "message"
# The calls whose arguments are only shown to the user, as (object, method).
_TELLING_CALLS = {("warnings", "warn"), ("log", "debug"), ("log", "info"), ("log", "warning"), ("log", "error")}
# A shorter text, such as "walls reached the edge", may be a label that other code looks for.
_FEWEST_WORDS = 5
# A list of names, a pattern or a kernel's signature has none of these.
_SMALL_WORD = re.compile(
    r"(?<!\S)(the|an|it|its|this|these|that|is|are|was|be|has|have|must|may|no|not|of|to|at|by|so|than|too)(?!\S)",
    re.IGNORECASE,
)


def without_messages(tree: ast.AST) -> ast.AST:
    """Return the tree with a blank for each message. The given tree is changed too."""
    return _MessageRemover().visit(tree)


def _is_text(node: ast.AST) -> bool:
    """Whether the expression is a string that is written out, or is put together from one."""
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.BinOp(left=left, right=right):
            return _is_text(left) or _is_text(right)
        case ast.IfExp(body=first, orelse=second):
            return _is_text(first) and _is_text(second)
        case ast.Call(func=ast.Attribute(value=template, attr="format" | "join")):
            return _is_text(template)
    return False


def _is_sentence(text: str) -> bool:
    return len(text.split()) >= _FEWEST_WORDS and bool(_SMALL_WORD.search(text))


def _is_telling(call: ast.Call) -> bool:
    match call.func:
        case ast.Attribute(value=ast.Name(id=owner), attr=method):
            return (owner, method) in _TELLING_CALLS
    return False


def _actions_in(node: ast.AST) -> list[ast.expr]:
    """Return the calls and assignments within a message. They may do more than give a value to show."""
    if isinstance(node, ast.Call | ast.NamedExpr) and not _is_text(node):
        return [node]
    actions = []
    for child in ast.iter_child_nodes(node):
        actions += _actions_in(child)
    return actions


def _blank_for(*parts: ast.AST) -> ast.expr:
    kept: list[ast.expr] = [ast.Constant(_BLANK)]
    for part in parts:
        kept += _actions_in(part)
    return ast.Tuple(kept, ast.Load())


class _MessageRemover(ast.NodeTransformer):
    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        # The class of the error stays, since it decides what catches it.
        if isinstance(node.exc, ast.Call):
            node.exc.args = [ast.Constant(_BLANK) if _is_text(part) else part for part in node.exc.args]
        return self.generic_visit(node)

    def visit_Assert(self, node: ast.Assert) -> ast.AST:
        node.msg = None
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if _is_telling(node):
            node.args = [_blank_for(*node.args)]
        return self.generic_visit(node)

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        # The wording of a text that is compared decides what the code does.
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        # A docstring must stay one, to be left out of the fingerprint later.
        if isinstance(node.value, ast.Constant):
            return node
        return self.generic_visit(node)

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if isinstance(node.value, str) and _is_sentence(node.value):
            return _blank_for(node)
        return node

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        # Each value that an f-string shows counts as a word.
        pieces = [str(part.value) if isinstance(part, ast.Constant) else "{}" for part in node.values]
        if _is_sentence("".join(pieces)):
            return self.generic_visit(_blank_for(node))
        return self.generic_visit(node)
