"""The standard genetic code. Biopython is imported on first use, since most runs have no gene."""

from functools import cache

STOP = "Stop"


@cache
def amino_acids() -> dict[str, str]:
    """For each of the 64 codons, the three-letter name of its amino acid, or STOP."""
    from Bio.Data.CodonTable import standard_dna_table as code

    named = {codon: amino_acid_names()[letter] for codon, letter in code.forward_table.items()}
    return dict(sorted((named | dict.fromkeys(code.stop_codons, STOP)).items()))


@cache
def amino_acid_names() -> dict[str, str]:
    """The three-letter name for each one-letter name."""
    from Bio.Data.IUPACData import protein_letters_1to3

    return dict(protein_letters_1to3)


def reverse_complement(bases: str) -> str:
    """The anticodon of a codon, or the reverse, both written from 5′ to 3′."""
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))
