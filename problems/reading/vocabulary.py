"""Words that mean the same in the tables of every problem.

Here and in each problem's `roles`: English first, then German, French, Spanish, Portuguese, Italian
and Dutch.
"""

from hybridray.problems.reading.words import Words

IDENTIFIERS = Words("""
    id, unnamed 0, no, nr, num, number, code, ref, reference, index, idx, key, serial, sku, s no,
    sr no, sl no, s / n, pos, row, item no, *nummer, *nr, lfd, numero, codigo, cod, codice, clave,
    referencia, indice, matricule, folio""")
NAMES = IDENTIFIERS | Words("""
    name, label, title, job, item, task, order, work order, sales order, production order, wo, po,
    part, product, article, model, lot, batch, ticket, project, object, option, candidate,
    bezeichnung, auftrag, auftrage, auftraege, artikel, produkt, teil, aufgabe, projekt, gegenstand,
    nom, libelle, tache, travail, travaux, commande, ordre, produit, projet, objet, nombre, trabajo,
    tarea, pedido, orden, pieza, producto, articulo, lote, proyecto, objeto, nome, tarefa, trabalho,
    ordem, peca, produto, projeto, itens, lavoro, lavori, commessa, commesse, ordine, prodotto,
    articolo, lotto, progetto, oggetto, naam, taak, taken, opdracht, klus, onderdeel, voorwerp""")
REMARKS = Words("""
    note, cost centre, cost center, kostenstelle, comment, remark, description, desc, detail, info,
    status, category, type, class, group, family, customer, client, owner, department, dept, region,
    site, supplier, version, rev, revision, wbs, drawing, colour, color, zip, postcode, phone,
    author, operator, shift, notiz*, bemerkung*, kommentar*, beschreibung, kategorie, typ, gruppe,
    kunde, kunden*, abteilung, farbe, remarque, commentaire, categorie, groupe, famille, couleur,
    nota, observacion*, comentario, descripcion, categoria, tipo, grupo, familia, cliente,
    departamento, observac*, obs, descricao, cor, commenti, descrizione, gruppo, reparto, colore,
    opmerking*, omschrijving, groep, klant, afdeling, kleur""")
TOTALS = Words("""
    total, sum, subtotal, sub total, grand total, tot, row total, row sum, column total, σ, all,
    summe, *summe, gesamt*, insgesamt, totaux, somme, sous total, suma, totales, soma, totais,
    total geral, total general, totale, totali, somma, totaal*, som, subtotaal""")
AVERAGES = Words("""
    average, avg, mean, median, durchschnitt*, mittel, mittelwert, schnitt, ø, moyenne, moy,
    promedio, media, medio, gemiddeld*""")
STATISTICS = Words("""
    max, maximum, min, minimum, longest, shortest, count, std, stdev, std dev, standard deviation,
    variance, range, percent, share, maximo, minimo, massimo""")
SUMMARIES = TOTALS | AVERAGES | STATISTICS
UNIT_ROWS = Words("unit, uom, einheit*, unite, unidad*, unita, eenheid")
FROM = Words("""
    from, source, src, origin, i, previous, prev, before, von, quelle, de, depart, origine, desde,
    origen, origem, da, van""")
TO = Words("""
    to, dest, destination, dst, target, j, next, following, nach, ziel, a, vers, arrivee, hacia,
    hasta, destino, para, destinazione, naar""")
CORNERS = NAMES | Words(
    "from, origin, source, von, from to, von nach, de a, de para, da a, van naar"
)
NEGATIONS = Words("not, never, non, nicht, nie, kein*, pas, jamais, nunca, nao, mai, niet, nooit")
YES = Words("yes, y, true, x, ja, j, wahr, oui, o, vrai, si, verdadero, sim, s, vero, waar, must")
NO = Words("no, n, false, nein, falsch, non, faux, falso, nao, nee, onwaar, optional")
