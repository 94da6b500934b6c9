"""The texts that the source marks for translation. Run it to list the untranslated ones."""

import ast
from pathlib import Path

import annotator
from annotator._i18n import load_catalogue

TEXT_ARGUMENTS = {"tr": [0], "translatable": [0], "tr_count": [1, 2]}


def marked_texts():
    texts = {}
    for path in sorted(Path(annotator.__file__).parent.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                for position in TEXT_ARGUMENTS.get(node.func.id, ()):
                    argument = node.args[position]
                    is_choice = isinstance(argument, ast.IfExp)
                    for text in (argument.body, argument.orelse) if is_choice else (argument,):
                        if isinstance(text, ast.Constant):
                            texts.setdefault(text.value, path)
    return texts


def untranslated():
    catalogue = load_catalogue("pt_BR")
    return {text: path for text, path in marked_texts().items() if text not in catalogue}


if __name__ == "__main__":
    for text, path in untranslated().items():
        print(f"{path.parent.name}/{path.name}\t{text}")
