"""Writes the samples that the tests read and the fuzzers start from, with SciPy where it can.

A name starts with the matrix that the file holds, and has `+b` if it holds the right-hand side.
`tests/files/common.rs` has the same matrices.

The other samples hold them too. Octave 7.3, PETSc 3.18 and hypre 2.26 wrote those in `octave`,
`petsc_text` and `hypre`, and the two in `petsc` with index sets or the vector first. pandas wrote
those in `xlsx` and the framed tables, h5py those in `matlab73` to MATLAB's layout, and the `xz` and
`zstd` commands those in `packing`. The table in Abaqus's layout follows its manual.
"""

import bz2
import gzip
import io
import struct
import tarfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse as sp

A = np.array([[4.0, 1, 0, 2], [0, 5, 1, 0], [3, 0, 6, 1], [0, 2, 0, 7]])
C = A + 0.5j * A.T
B = np.array([1.5, 0, -3, 4])
MATRICES: dict[str, Any] = {
    "real": A,
    "complex": C,
    "symmetric": A + A.T,
    "skew": A - A.T,
    "hermitian": C + C.conj().T,
    "pattern": (A != 0) * 1.0,
}
DIVIDER = b"\xfd"


def put(name: str, content: bytes | str) -> None:
    path = Path(__file__).parent / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def saved(save: Callable[..., None], *arguments: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    save(file, *arguments, **options)
    return file.getvalue()


def listed(members: dict[str, bytes]) -> bytes:
    """An archive as `tests/files/trial.rs` packs it."""
    pieces = [piece for name, content in members.items() for piece in (name.encode(), content)]
    assert not any(DIVIDER in piece for piece in pieces)
    return DIVIDER + DIVIDER.join(pieces)


def market(matrix: Any, **options: Any) -> bytes:
    return saved(scipy.io.mmwrite, matrix, **options)


def matrix_market() -> None:
    for name in ["real", "complex", "symmetric", "skew", "hermitian"]:
        put(f"matrix_market/{name}.mtx", market(sp.coo_array(MATRICES[name])))
        put(f"matrix_market/{name}-array.mtx", market(MATRICES[name]))
    put("matrix_market/pattern.mtx", market(sp.coo_array(A), field="pattern"))
    text = market(sp.coo_array(A), field="integer").decode()
    put("matrix_market/real-utf16.mtx", text.replace("\n", "\r\n").encode("utf-16"))


def cards(numbers: Any, count: int, form: str) -> str:
    cells = [form % number for number in numbers]
    return "".join("".join(cells[k : k + count]) + "\n" for k in range(0, len(cells), count))


def boeing(code: str, pointers: Any, indices: Any, values: Any, rhs: str = "") -> str:
    fifth, _, block = rhs.partition("\n")
    parts = np.asarray(values).view(float)
    blocks = [cards(pointers, 4, "%2d"), cards(indices, 8, "%1d"), cards(parts, 3, "%11.4E"), block]
    lines = [block.count("\n") for block in blocks]
    sizes = [4, len(pointers) - 1, len(indices), len(values) if code[2] in "eE" else 0]
    header = f"{'A sample':72}SAMPLE\n{cards([sum(lines), *lines], 5, '%14d')}"
    header += f"{code:14}{cards(sizes, 4, '%14d')}"
    header += f"{'(4I2)':16}{'(8I1)':16}{'(1P,3D11.4)':20}(4(1X,F4.1))\n"
    return header + (fifth and fifth + "\n") + "".join(blocks).replace("E", "D")


def assembled(code: str, matrix: Any, rhs: str = "") -> str:
    m = sp.csc_array(matrix if code[1] in "uU" else np.tril(matrix))
    return boeing(code, m.indptr + 1, m.indices + 1, [] if code[0] == "p" else m.data, rhs)


def harwell_boeing() -> None:
    codes = ["rua", "cua", "rsa", "rza", "cha", "pua"]
    for (name, matrix), code in zip(MATRICES.items(), codes, strict=True):
        put(f"harwell_boeing/{name}.rb", assembled(code, matrix))
    full = f"{'FGN':14}{1:14}\n" + cards([*B, 9, 9, 9, 9], 4, "%5.1f")
    put("harwell_boeing/real+b-full.rua", assembled("RUA", A, full))
    sparse = f"{'M':14}{1:14}{3:14}\n 1 4\n134\n" + cards(B[B != 0], 4, "%5.1f")
    put("harwell_boeing/real+b-sparse.rua", assembled("RUA", A, sparse))
    # Two elements that overlap: the variables (4, 1, 3, 2), and (3) with a share of 1.
    order = np.array([3, 0, 2, 1])
    share = np.diag([0, 0, 1, 0])
    values = [*(A - share)[np.ix_(order, order)].T.ravel(), 1]
    loads = f"{'M':14}{1:14}{5:14}\n" + cards([*(B - share[2])[order], 1], 4, "%5.1f")
    put("harwell_boeing/real+b.rue", boeing("RUE", [1, 5, 6], [*order + 1, 3], values, loads))
    element = (MATRICES["hermitian"] - share)[np.ix_(order, order)]
    values = [*element.T[np.triu_indices(4)], 1]
    put("harwell_boeing/hermitian.che", boeing("che", [1, 5, 6], [*order + 1, 3], values))
    text = io.StringIO()
    scipy.io.hb_write(text, sp.csc_array(A))
    put("harwell_boeing/real-scipy.rua", text.getvalue())


def table() -> None:
    def lines(form: str, matrix: Any = A, base: int = 1) -> str:
        places = enumerate(np.argwhere(matrix))
        return "".join(
            form.format(k=k, i=i + base, j=j + base, v=matrix[i, j]) + "\n" for k, (i, j) in places
        )

    put("table/real.txt", lines("{i:.7e} {j:.7e} {v:.7e}") + "4 4 0\n")
    put("table/real-sized.txt", "% entries\n4 4 10\n" + lines("{i}\t{j}\t{v}"))
    put("table/real-pandas.csv", ",value,col,row\n" + lines("{k},{v},{j},{i}", base=0))
    put("table/real-german.csv", "Zeile;Spalte;Wert\n" + lines("{i};{j};{v}").replace(".", ","))
    put("table/complex.txt", lines("{i} {j} {v.real} {v.imag}", C))
    put("table/complex-full.csv", saved(np.savetxt, C, fmt="%.1f", delimiter=","))
    put("table/pattern.csv", lines("{i},{j}"))


def matlab() -> None:
    def mat(variables: dict[str, Any], **options: Any) -> bytes:
        content = saved(scipy.io.savemat, variables, **options)
        # The header of level 5 starts with the date.
        return content if "format" in options else b"MATLAB 5.0 MAT-file".ljust(116) + content[116:]

    for folder, options in [("matlab4", {"format": "4"}), ("matlab5", {})]:
        put(f"{folder}/real+b.mat", mat({"t": "text", "K": sp.csc_array(A), "f": B}, **options))
        put(f"{folder}/complex.mat", mat({"C": sp.csc_array(C)}, **options))
        put(f"{folder}/complex-full.mat", mat({"n": 4, "C": C.astype("c8")}, **options))
        put(f"{folder}/real-full.mat", mat({"A": A.astype("i2"), "M": A.T}, **options))
    header = struct.pack(">5i", 1000, 4, 4, 0, 2) + b"A\0"
    put("matlab4/real-big-endian.mat", header + A.T.astype(">f8").tobytes())
    put("matlab5/pattern-logical.mat", mat({"P": sp.csc_array(A != 0)}))
    problem = {"title": "t", "Zeros": sp.csc_array(A.T), "A": sp.csc_array(A), "b": B[:, None]}
    variables = {"Problem": {**problem, "aux": {"A": A.T, "names": np.array(["a", 1], object)}}}
    put("matlab5/real+b-problem.mat", mat(variables))
    put("matlab5/real+b-compressed.mat", mat(variables, do_compression=True))


def numpy() -> None:
    matrices = {
        "real-csr": sp.csr_array(A.astype("f4")),
        "complex-csc": sp.csc_array(C),
        "real-coo": sp.coo_array(A.astype("u2")),
        "complex-bsr": sp.bsr_array(C.astype("c8"), blocksize=(2, 4)),
        "real-dia": sp.dia_array(A.astype("i8")),
    }
    for name, matrix in matrices.items():
        with zipfile.ZipFile(io.BytesIO(saved(sp.save_npz, matrix))) as archive:
            members = {member: archive.read(member) for member in archive.namelist()}
        put(f"numpy/{name}.members", listed(members))
    put("numpy/pattern.npz", saved(sp.save_npz, sp.csr_array(A != 0)))
    put("numpy/real+b.members", listed({"A.npy": saved(np.save, A), "b.npy": saved(np.save, B)}))
    put("numpy/real-half.npy", saved(np.save, np.asfortranarray(A, ">f2")))


def petsc() -> None:
    def vector(values: Any, integer: str, scalar: str) -> bytes:
        return np.array([1211214, len(values)], integer).tobytes() + values.astype(scalar).tobytes()

    for name, integer, scalar in [("real", 4, "f8"), ("real", 8, "f4"), ("complex", 8, "c16")]:
        m = sp.csr_array(MATRICES[name])
        structure = np.array([1211216, 4, 4, m.nnz, *np.diff(m.indptr), *m.indices], f">i{integer}")
        content = structure.tobytes() + m.data.astype(f">{scalar}").tobytes()
        put(f"petsc/{name}-{scalar}.bin", content)
        put(f"petsc/{name}+b-{scalar}.bin", content + vector(B, f">i{integer}", f">{scalar}"))
    header = struct.pack(">4i", 1211216, 4, 4, -1)
    put("petsc/real-dense.bin", header + A.astype(">f8").tobytes())


def archives() -> None:
    rhs, other = market(B[:, None]), market(sp.coo_array(A.T))
    members = {"m/m_b.mtx": rhs, "m/m_M.mtx": other, "m/m.txt": b"1 2 3\n"}
    members["m/m.rb"] = assembled("rua", A).encode()
    put("archive/real+b-collection.members", listed(members))
    loose = {"README": b"Notes\n", "K.mtx": market(sp.coo_array(A)), "rhs.txt": b"1.5\n0\n-3\n4\n"}
    put("archive/real+b-loose.members", listed(loose))
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    put("archive/real+b.tar.gz", gzip.compress(file.getvalue(), mtime=0))
    put("archive/real.mtx.bz2", bz2.compress(market(A)))


if __name__ == "__main__":
    for write in [matrix_market, harwell_boeing, table, matlab, numpy, petsc, archives]:
        write()
