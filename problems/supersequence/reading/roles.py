"""The roles that a column of strings can have, and the words for its heading."""

from hybridray.problems.reading.words import Words

ROUTES = Words("""
    route, routing, path, steps, operations, machines, machine sequence, process plan,
    process route, operation sequence, recipe, arbeitsplan, ablauf, arbeitsfolge, reihenfolge,
    gamme, parcours, ruta, recorrido, roteiro, rota, percorso, ciclo""")
STRINGS = ROUTES | Words(
    "string, sequence, seq, sequenz, secuencia, sequencia, sequenza, sequentie"
)
# These may as well head the names beside the strings.
KINDS = Words("""
    probe, barcode, tag, oligo, oligonucleotide, primer, dna, rna, read, fragment, peptide, protein,
    gene, word, text, pattern, motif, bases, zeichenkette, sonde, wort, chaine, mot, amorce, cadena,
    sonda, palabra, cadeia, palavra, stringa, parola, reeks, woord""")
STEPS = Words(
    "step, op, operation, stage, station, machine, schritt, etape, paso, passo, fase, stap"
)

# What a symbol is: any character, any but a separator, or what stands between separators.
COLUMNS = {"string": STRINGS, "letters": Words(""), "words": Words(""), "name": Words("")}
