"""The roles that the parts of a flow shop's tables can have, and the words for each."""

from hybridray.problems.reading.vocabulary import AVERAGES, NAMES, REMARKS, STATISTICS, TOTALS
from hybridray.problems.reading.words import Words

# Few other problems speak of these.
PLAINLY_JOBS = Words("job, j, work order, auftrag*, tache, trabajo, tarefa, lavoro, commessa, taak")
JOBS = Words("""
    job, j, order, work order, wo, task, part, product, batch, lot, piece, workpiece, patient,
    auftrag*, auftrage, auftraege, teil, produkt, werkstuck, tache, travail, travaux, commande,
    produit, trabajo, tarea, pedido, orden, pieza, producto, lote, tarefa, trabalho, ordem, peca,
    produto, lavoro, lavori, commessa, commesse, ordine, prodotto, lotto, taak, taken,
    opdracht*""")
MACHINES = Words("""
    machine, m, mc, m / c, mach, stage, station, workstation, work station, work centre,
    work center, workcenter, workcentre, wc, process, processor, resource, equipment, operation, op,
    step, phase, maschine, maschinen, stufe, arbeitsplatz, anlage, arbeitsgang, poste, etape,
    maquina, etapa, estacion, proceso, operacion, centro de trabajo, estacao, processo, operacao,
    macchina, macchine, fase, stazione, operazione, bewerking, werkplek, stap""")
PROCESSES = Words("""
    cut, cutting, kiln, furnace, cure, proof, proofing, ferment*, anneal*, bath, soak*, harden*,
    temper, tempering, check, checking, rins*, etch*, roast*, scan, scanning, weaving, knitting,
    extru*, lamin*, seal, sealing, wrap*, plane, planing, boring, tapping, honing, blast*, primer,
    priming, glu*, varnish*, spray*, saw, sawing, drill, drilling, mill, milling, lathe, turn,
    turning, grind*, weld*, paint, painting, coat, coating, polish*, sand, sanding, press, pressing,
    bend*, punch*, stamp*, cast, casting, mould*, mold*, forg*, assembl*, inspect*, test, testing,
    qc, qa, pack, packing, packaging, picking, ship, shipping, finish, finishing, wash*, dry,
    drying, dryer, clean*, mix, mixing, mixer, bake, baking, oven, cook*, cool, cooling, heat*,
    fill, filling, print, printing, bind*, fold*, sew*, iron, ironing, dye*, prep, preparation, cnc,
    laser, machining, plating, trim*, deburr*, curing, labelling, labeling, solder*, fabrication,
    sagen, saege*, sage, bohren, frasen, fraesen, drehen, schleifen, schweissen, lackier*, montage,
    montieren, pruf*, verpack*, schneiden, zuschnitt, biegen, stanzen, decoup*, coupe, sciage,
    percage, fraisage, tournage, soudure, soudage, peinture, emballage, usinage, polissage,
    controle, finition, corte, taladr*, torno, fresa*, solda*, pintura, montaje, ensambl*, embalaje,
    empaque, pulido, lijado, acabado, costura, furacao, montagem, embalagem, usinagem, acabamento,
    taglio, foratura, tornitura, saldatura, verniciatura, montaggio, imballaggio, collaudo, zagen,
    boren, frezen, draaien, lassen, snijden, verven, spuiten, lakken, schuren, inpakken""")
DURATIONS = Words("""
    time, duration, processing time, process time, proc time, run time, runtime, cycle time, p, pt,
    ptime, minutes, mins, hours, hrs, seconds, zeit, *zeit, *zeiten, dauer, minuten, stunden, temps,
    duree, heures, tiempo, duracion, minutos, horas, tempo, tempi, duracao, durata, minuti, tijd,
    *tijd, *tijden, duur""")
STEPS = Words("""
    seq, sequence, step, op, operation, position, pos, rank, route, routing, run order, job order,
    processing order, machine order, current order, reihenfolge, folge, schritt, vorgang, rang,
    gamme, secuencia, paso, ruta, posicion, sequencia, passo, roteiro, sequenza, volgorde, stap""")
SETUPS = Words("""
    setup, set up, changeover, change over, switchover, rust*, ruest*, umrust*, reglage, changement,
    cambio, ajuste, troca, attrezzaggio, omstel*, instel*""")
MONEY = Words("cost, price, value, profit, kosten, preis, cout, prix, costo, precio, custo, prezzo")
# The time of a whole job; and words of other roles that are also what some machine does.
ALL_TIME = Words(
    "time, duration, processing time, minutes, hours, zeit, dauer, duree, tiempo, tempo"
)
STARTS = Words("start, begin, beginn, debut, inicio, inizio")
CLOSED = Words("cancel*, done, completed, finished, closed, on hold, storniert, erledigt, annule")
ENDS = Words("finish, delivery, deliver, ship, shipping")
CATEGORIES = Words("type, group, size, model")
ALSO_PROCESSES = CATEGORIES | Words(
    "label, colour, color, drawing, detail, start, begin, end, ende, wait, waiting"
)

# A row's role is the same as a column's, once the table is turned so that the jobs run down it.
COLUMNS = {
    "due": Words("""
        due, target, target finish, target completion, finish by, complete by, d, dj, d j, d i,
        deadline, duedate, dd, due by, need by, needed by, required by, promise, promised,
        delivery date, deliver by, ship date, ship by, target date, fallig*, faellig*, termin,
        *termin, frist, *frist, lieferdatum, echeance, delai, date limite, date de livraison,
        date due, fecha de entrega, fecha entrega, fecha limite, vencimiento, plazo, prazo,
        prazo de entrega, plazo de entrega, data de entrega, data limite, vencimento, scadenza,
        data di consegna, data consegna, leverdatum, vervaldatum, einddatum"""),
    "release": Words("""
        release, start after, start from, can start, starttermin, material available,
        material ready, r, rj, r j, r i, released, ready, arrival, arrive, available,
        available from, availability, earliest, earliest start, not before, freigabe*, ankunft*,
        bereit*, verfugbar, verfugbar ab, fruhester start, arrivee, disponibilite, disponible,
        debut au plus tot, llegada, liberacion, lanzamiento, disponibilidad, chegada, liberacao,
        disponivel, rilascio, arrivo, disponibile, vrijgave*, aankomst*, beschikbaar,
        beschikbaar vanaf"""),
    "weight": Words("""
        weight, late fee, w, wj, w j, w i, weighting, job weight, tardiness weight, importance,
        penalty, late penalty, gewicht, gewichtung, poids, penalite, peso, ponderacion,
        penalizacion, penalita, weging"""),
    "priority": Words("""
        priority, prio, urgency, rush, prioritat, prioritaet, dringlichkeit, priorite, urgence,
        prioridad, prioridade, priorita, prioriteit"""),
    "quantity": Words("""
        qty, quantity, how many, order size, trays, boxes, pallets, sheets, order qty,
        order quantity, lot size, batch size, units, pieces, pcs, count, demand, amount, volume,
        copies, menge, *menge, stuck, stuckzahl, stueckzahl, anzahl, losgrosse, quantite, qte,
        cantidad, unidades, piezas, quantidade, qtd, qtde, quantita, qta, pezzi, aantal, stuks,
        hoeveelheid"""),
    "setup": SETUPS,
    "total": TOTALS | AVERAGES | STATISTICS | Words("work content, total processing, total work"),
    "sequence": STEPS,
    "name": NAMES | JOBS,
    "result": Words("""
        start, cumulative, started, begin, completion, completed, end, finished, flow time,
        flowtime, lateness, late, tardiness, slack, idle, wait, waiting, makespan, cmax, lead time,
        beginn, ende, verspatung, debut, fin, retard, inicio, retraso, fim, atraso, inizio, fine,
        ritardo, einde"""),
    "remark": REMARKS
    | Words("""
        cost, price, value, profit, revenue, margin, rate, length, width, height, size, thickness,
        diameter, area, temperature, week, year, month, date, order date, kosten, preis, wert,
        lange, breite, woche, kw, datum, cout, prix, valeur, semaine, coste, costo, precio, valor,
        semana, fecha, custo, preco, prezzo, valore, prijs, waarde"""),
    "machine": MACHINES | PROCESSES,
}
# What a row can say about the machines.
OF_MACHINES = Words("""
    capacity, available, availability, machines, parallel machines, operators, workers, speed, rate,
    hourly rate, cost, cost per hour, efficiency, utilisation, utilization, load, idle, makespan,
    kapazitat, auslastung, capacite, capacidad, capacidade, capacita, capaciteit""")
TABLES = {"times": DURATIONS, "setups": SETUPS}
