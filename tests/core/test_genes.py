from statistics import mean

import pytest
from Bio.Seq import Seq

from tasep_core.genes import GFP, back_translate, codon_table, gene_layout, gene_track
from tasep_core.genes.codon_tables import read_codon_table

YEAST = codon_table("yeast")


@pytest.mark.parametrize(("name", "fuels", "genes"), [("yeast", 41, 273), ("ecoli", 40, 86)])
def test_built_in_tables_read_every_codon_in_a_mean_time_of_one(name, fuels, genes):
    table = codon_table(name)
    assert (len(table.speeds), len(table.fuels)) == (61, fuels)
    assert sum(fuel.share for fuel in table.fuels.values()) == genes
    assert mean(1 / speed for speed in table.speeds.values()) == pytest.approx(1)


def test_a_codon_takes_its_exact_trna_or_else_the_wobble_partner():
    readers = {
        "GCT": "Ala-AGC",
        "GCC": "Ala-AGC",
        "GCG": "Ala-TGC",
        "CTT": "Leu-GAG",
        "CGA": "Arg-ACG",
        "ATA": "Ile-TAT",
    }
    assert {codon: YEAST.readers[codon] for codon in readers} == readers
    relative = [YEAST.speeds[codon] / YEAST.speeds["CGG"] for codon in readers]  # CGG has one gene
    assert relative == pytest.approx([11, 11 * 0.64, 5 * 0.64, 0.64, 6 * 0.64, 2])


def test_wobble_never_crosses_to_another_amino_acid():
    assert set(read_codon_table("TAT 2\nTTT 1\nTCA 1").speeds) == {"ATA", "ATC", "ATT", "AAA", "AAG"}


@pytest.mark.parametrize(
    "text",
    [
        "ATGGCTAAATAA",
        "ATGGCTAAA",
        ">\r\natggc\r\nuaaau\r\naa\r\n",
        "; a comment\n\n>\rATG GCT\rAAA TAA",
        "        1 atggctaaat aa\n//\n",
    ],
)
def test_a_codon_is_a_site_and_the_stop_is_the_exit(text):
    track = gene_track(text)
    assert track.labels == ("ATG Met", "GCT Ala", "AAA Lys", "TAA Stop")
    assert track.fuels[:3] == ("Met-CAT", "Ala-AGC", "Lys-TTT")
    assert track.speeds == (*(YEAST.speeds[codon] for codon in ("ATG", "GCT", "AAA")), 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">g\nATGGCT\nAATAA", "Line 3: 'g' ends after 11 bases, which is not a multiple of three"),
        (">g\nATGGCT\nTGAAAATAA", r"Line 3: codon 3 of 'g' \(from base 7\) is the stop TGA"),
        (">f\nATG\n>g\nATGGCT\nANATAA", "Line 5: base 8 of 'g' is 'N'"),
        (GFP, "looks like a protein"),
        (">g\n>h\nATG", "'g' has a header line and no bases"),
        ("TAA", "codon 1"),
        pytest.param(">g\nATG\n" * 2001, "at most 2000 sequences", id="many"),
        pytest.param("ATG" * 1_000_001, "at most 1000000 codons", id="long"),
    ],
)
def test_a_bad_sequence_gets_a_message_with_the_place(text, message):
    with pytest.raises(ValueError, match=message):
        gene_layout(text)


def test_a_codon_with_no_trna_is_named():
    with pytest.raises(ValueError, match=r"Codon 2 of 'g' is GCT \(Ala\), which has no tRNA in the table 'mine'"):
        gene_layout({"g": "ATGGCTTAA"}, read_codon_table("CAT 1\nTTT 3", "mine"))


@pytest.mark.parametrize(
    "text",
    [
        "tRNA gcn\nAAA\t0\nAAC\t14\nCAT\t10\nX\t0\n",
        "anticodon,copies\r\naac,14\r\ncau,10",
        "Val AAC 14\nMet CAT 10\nTotal 24",
        "tRNA-Val-AAC;14\ntRNA-Met-CAT;10",
        "codon,anticodon,genes\nGTT,AAC,14\nATG,CAT,10",
        "codon,tRNA copies\nGTT,14\nATG,10",
    ],
)
def test_trna_tables_are_read_as_the_field_saves_them(text):
    assert {name: fuel.share for name, fuel in read_codon_table(text).fuels.items()} == {"Met-CAT": 10, "Val-AAC": 14}


def test_a_table_of_speeds_gives_rates_and_no_fuels():
    layout = gene_layout("ATGAAATAA", read_codon_table('"AAA", 0.0224\n"ATG", 0.5\n"TAA", 2'))
    assert (layout.tracks[0].speeds, layout.fuels) == ((0.5, 0.0224, 2), None)
    assert read_codon_table("codon,rate\nAAA,3\nATG,5").speeds == {"AAA": 3, "ATG": 5}


def test_a_table_of_times_is_refused_unless_announced():
    text = '"Codon", "Decoding time"\n"AAA", 0.25\n"ATG", 0.5'
    with pytest.raises(ValueError, match=r"Line 1: .* are times"):
        read_codon_table(text)
    assert read_codon_table(text, times=True).speeds == {"AAA": 4, "ATG": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AAC 14\nCAT -1", "Line 2: a gene copy number"),
        ("AAC 14\nCXT 3\nTTT 2", "Line 2: 'CXT'"),
        ("AAC 14\nAAC 2", "Line 2: AAC is on line 1"),
        ("1\n2", "no codon"),
    ],
)
def test_a_bad_table_gets_a_message_with_the_line(text, message):
    with pytest.raises(ValueError, match=message):
        read_codon_table(text)


@pytest.mark.parametrize("table", ["yeast", "ecoli"])
@pytest.mark.parametrize("codons", ["common", "rare"])
def test_back_translation_keeps_the_protein(table, codons):
    assert Seq(back_translate(GFP, table, codons)).translate() == GFP + "*"


def test_back_translation_takes_the_fastest_or_the_slowest_codon():
    assert back_translate("mLK*") == "ATG" + "TTG" + "AAG" + "TAA"
    assert back_translate("MLK", codons="rare") == "ATG" + "CTT" + "AAA" + "TAA"
    with pytest.raises(ValueError, match="Residue 2 is 'X'"):
        back_translate("MXK")
