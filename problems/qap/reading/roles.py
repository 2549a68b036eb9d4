"""The roles that the tables of an assignment can have, and the words for each."""

from hybridray.problems.reading.words import Words

FACILITIES = Words("""
    department, dept, facility, facilities, activity, guest, person, team, key, abteilung,
    departement, service, atelier, departamento, setor, reparto, afdeling""")
LOCATIONS = Words("""
    location, loc, site, room, bay, place, position, slot, seat, spot, area, zone, office, cell,
    building, hall, gate, standort, ort, raum, platz, emplacement, lieu, salle, ubicacion, sitio,
    sala, lugar, local, localizacao, posizione, sede, stanza, locatie, plaats, kamer, ruimte""")
MAXIMUM = Words("maximi*, maximiz*, massimizz*, maximalis*")
METRICS = {
    "rectilinear": Words("rectilinear, manhattan, rectangular, taxicab, city block, rechtwinklig"),
    "euclidean": Words("euclid*, euklid*, straight line, luftlinie"),
}
AXES = Words("""
    x, y, z, x coord*, y coord*, z coord*, coord* x, coord* y, pos x, pos y, x pos*, y pos*, row,
    col, column, easting, northing, zeile, spalte, abscisse, ordonnee""")
COMPASS = Words("east, north, ost, nord")
DEGREES = Words("lat, latitude, lon, lng, long, longitude, breitengrad, langengrad")
FORBIDDING = Words("x, inf, infinity, no, forbidden, not allowed, never, nein, non, verboten")

# In a title with the words of several, the first counts; but flows and distances cancel out.
TABLES = {
    "unit-cost": Words("""
        unit cost, cost per, costs per, cost /, handling cost, move cost, rate, tariff, kosten pro,
        kosten je, stuckkosten, kostensatz, cout unitaire, couts unitaires, cout par,
        costo unitario, coste unitario, costo por, coste por, custo unitario, custo por, costo per,
        kosten per"""),
    "linear": Words("""
        linear*, fixed cost, placement cost, installation, install cost, setup cost,
        assignment cost, location cost, site cost, relocation, rent, fixkosten, miete, lineaire,
        cout fixe, couts fixes, loyer, lineal, costo fijo, coste fijo, custo fixo, costo fisso,
        lineair, vaste kosten"""),
    "forbidden": Words("""
        forbid*, not allowed, disallowed, prohibited, banned, barred, exclu*, cannot, must not,
        infeasible, verbot*, gesperrt, ausgeschlossen, interdit*, prohibid*, proibid*, vietat*,
        verboden"""),
    "allowed": Words("""
        allowed, permitted, eligib*, erlaubt, zulassig, autorise*, permitid*, consentit*,
        toegestaan"""),
    "fixed": Words("""
        fixed, fix, must be, keep, pinned, locked, preassigned, pre assigned, must stay, stay, fest,
        feste*, fixiert, fixe, impose, fijo, fija, fixo, fixa, fisso, fissi, vast, vaste"""),
    "affinity": Words("""
        affinity, affinities, preference, friendship, liking, like, happiness, compatibility,
        sympathy, synergy, sympathie, affinitat, affinite, afinidad, afinidade, affinita,
        voorkeur"""),
    "adjacency": Words("""
        adjacency, adjacent, next to, neighbour*, neighbor*, beside, nachbar*, benachbart, voisin*,
        vecin*, adyacen*, vizinh*, adiacen*, vicin*, buren, naast"""),
    "flow": Words("""
        flow*, trip, traffic, load, move, movement, volume, frequency, interaction, shipment,
        pallet, closeness, rel, relationship, weight, visit, transfer, passenger, connection, wire,
        bigram, communication, fluss, *fluss, flusse, transporte, transportmenge*, fahrten, menge*,
        flux, trajet, trafic, flujo, viaje, trafico, carga, fluxo, viagens, flusso, flussi, viaggi,
        stroom, stromen, *stroom, ritten, verkeer"""),
    "distance": Words("""
        distance*, dist, metre, meter, km, feet, mile, travel time, walking time, length,
        entfernung*, distanz*, abstand, abstande, weg, wege, distancia, metro, distanza, distanze,
        metri, afstand*"""),
    "cost": Words("cost, kosten, cout, costo, coste, custo, costi"),
}
# One table that has the first above its diagonal and the second below.
TRIANGLES = {"distance/flow": Words(""), "flow/distance": Words("")}
