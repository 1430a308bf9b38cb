"""Damage for a valid sample, by byte, cell, line and structure. Each takes a `random.Random`."""

import copy
import gzip
import io
import math
import re
import zipfile

import numpy as np

CELLS = [
    *("", " ", "0", "-0", "-1", "1", "24", "60", "0.5", "1,5", "1.000", "1e-320", "1e308", "1e999"),
    *("9" * 19, "9" * 400, "9" * 5000, "inf", "-inf", "nan", "1_0", "0x10", "²", "٣", "½", "5%"),
    *("%", "-", ".", "(", "()", "[", "]", "{", '"', "'", "\\", "#", "#REF!", "=1+1", "<b>", "\0"),
    *("\n", "\t", ";", ",", "é", "İ", "\u202e", "true", "null", "x" * 300, "~", "~x", "*", "/"),
    *("0001-01-01 00:00", "1900-01-01 00:00", "2200-12-31 24:00", "9999-12-31T23:59", "2019-02-30"),
    *(
        "2019-06-10 01:00:01",
        "2019-06-10T05:00+99:99",
        "2019-06-10T05:00Z",
        "25:61",
        "1900",
        "2200",
    ),
    *("UTC+99", "UTC+5.123", "Europe/", "time", "date", "year", "wind", "ghi", "price", "(0 m/s)"),
]
VALUES = [
    *(None, True, 0, -1, 1, 2, 0.5, -0.0, 1e-320, 1e-9, 1e9, 1e308, 10**9, 10**30, 10**400),
    *(
        math.inf,
        -math.inf,
        math.nan,
        "",
        "x",
        "1",
        "nan",
        "5 %",
        "\0",
        "\ud800",
        "x" * 5000,
        "2019",
    ),
    *([], [[]], [None], [0], [1, 2], [1e308, -1e308], ["x"], [[1], [2, 3]], [{}], [10**400]),
    *({}, {"": 1}, {"x": {}}, {"wind": 0}, {"wind": "x"}, {"wind_mw": 1e308}, {"1": None}),
]
_WORD = re.compile(r"[^,;\t\n\"=\[\]{}]+|$")
_PIECE = re.compile(r"\d+|[A-Za-z]+|$")


def _place(random, count):
    """Half of the time near the top, where the header is."""
    return random.randrange(max(min(count, random.choice([count, count // 12 + 1, 12])), 1))


def in_bytes(random, content):
    at, length = _place(random, len(content) // 8) * 8 + random.randrange(8), random.randint(1, 40)
    head, tail = content[:at], content[at:]
    return random.choice(
        [
            head,
            head + tail[length:],
            head + tail[:length] + tail,
            head + random.randbytes(1) + tail[1:],
            head + bytes(b ^ 1 << random.randrange(8) for b in tail[:1]) + tail[1:],
            head + random.choice([b"\xff", b"\0", b"\x7f"]) * 4 + tail[4:],
        ]
    )


def in_cells(random, text):
    """One cell, part of one, or a whole column."""
    lines = text.split("\n")
    first, pattern = _place(random, len(lines)), random.choice([_WORD, _PIECE])
    which, cell = random.randrange(1000), random.choice(CELLS)
    for at in range(first, len(lines) if random.random() < 0.2 else first + 1):
        words = list(pattern.finditer(lines[at]))
        word = words[which % max(len(words) - 1, 1)]
        lines[at] = lines[at][: word.start()] + cell + lines[at][word.end() :]
    return "\n".join(lines)


def in_lines(random, text):
    lines = text.split("\n")
    at, other = _place(random, len(lines)), random.randrange(len(lines))
    head, line, tail = lines[:at], lines[at], lines[at + 1 :]
    choices = [
        [*head, *tail],
        [*head, line],
        [line, *tail],
        [*head, line, line, *tail],
        [*head, lines[other], *tail],
        [*head, line + lines[other], *tail],
        [*head, line[: random.randint(0, len(line))], *tail],
        [*head, line, *reversed(tail)],
        [*head, line, *tail[:: random.randint(2, 50)]],
        [*head, *(each.rpartition(",")[0] for each in [line, *tail])],
        [*head, *(each.partition(",")[2] for each in [line, *tail])],
    ]
    return "\n".join(random.choice(choices))


def in_text(random, text):
    """Any of the above, once or more, as bytes."""
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        text = random.choice([in_cells, in_cells, in_lines])(random, text)
    return text.encode()


def in_tree(random, tree):
    """A value anywhere in nested dicts and lists: replaced, removed, or wrapped."""
    tree = node = copy.deepcopy(tree)
    while node:
        key = random.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if node[key] and isinstance(node[key], dict | list) and random.random() < 0.85:
            node = node[key]
            continue
        if random.random() < 0.15:
            del node[key]
        else:
            node[key] = copy.deepcopy(random.choice([*VALUES, [node[key]], {"x": node[key]}]))
        break
    return tree


def in_archive(random, content):
    """The text of one member of a ZIP, such as a workbook's sheet."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        chosen = random.choice([n for n in old.namelist() if "theme" not in n and "docP" not in n])
        for name in old.namelist():
            member = old.read(name)
            if name == chosen:
                member = in_text(random, member.decode().replace("><", ">\n<"))
            new.writestr(name, member)
    return packed.getvalue()


def in_dataset(random, dataset):
    """An xarray dataset with one variable or axis changed."""
    name, axis = random.choice(list(dataset.variables)), random.choice(list(dataset.dims))
    variable, odd = dataset[name], random.choice([np.nan, np.inf, 0, -1, 1e300, "x"])
    said = random.choice(["units", "scale_factor", "add_offset", "missing_value", "calendar"])
    words = ["", "days since 1-1-1", "hours since 2019-01-01", "days", "noleap", "K", 0, 1e300]
    changes = [
        lambda: dataset.drop_vars(name),
        lambda: dataset.isel({axis: random.choice([0, [0], [], [0, 0, 1], slice(None, None, -1)])}),
        lambda: dataset.assign({name: (variable.dims, np.full(variable.shape, odd))}),
        lambda: dataset.assign({name: variable.where(variable != variable.to_numpy().flat[0])}),
        lambda: dataset.drop_vars(name).assign({name: ((), 1.0)}),
        lambda: dataset.drop_vars(name).assign({name: ("other", [1.0, 2.0])}),
        lambda: dataset.expand_dims({random.choice(["expver", "level"]): random.choice([1, 2])}),
        lambda: dataset.assign({name: variable.assign_attrs({said: random.choice(words)})}),
    ]
    return random.choice(changes)()


def gzipped(content):
    return gzip.compress(content, mtime=0)
