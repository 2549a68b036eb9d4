"""The roles that the parts of a knapsack's tables can have, and the words for each."""

from hybridray.problems.reading.vocabulary import NAMES, REMARKS, TOTALS
from hybridray.problems.reading.words import Words

ITEMS = Words("""
    project, investment, proposal, initiative, candidate, feature, object, box, parcel, package,
    cargo, player, food, projekt, investition, gegenstand, projet, investissement, objet, proyecto,
    inversion, objeto, projeto, investimento, progetto, oggetto, investering, voorwerp""")
PROFITS = Words("""
    profit, value, npv, present value, benefit, return, revenue, utility, gain, payoff, worth,
    margin, contribution, reward, income, earning, saving, yield, gewinn, wert, nutzen, nutzwert,
    ertrag, kapitalwert, deckungsbeitrag, erlos, valeur, benefice, utilite, revenu, valor,
    beneficio, ganancia, utilidad, vpn, retorno, ingreso, lucro, vpl, utilidade, receita, valore,
    profitto, guadagno, utilita, ricavo, waarde, winst, opbrengst, ncw, baten""")
# These are the profit only where no column is plainly that.
MERITS = Words("""
    score, usefulness, points, rating, priority, importance, impact, price, sales, enjoyment, fun,
    happiness, calories, reach, p, v, punkte, preis, prix, puntos, puntuacion, precio, pontos,
    preco, punti, punteggio, prezzo, punten, prijs, van, nut, val""")
MONEY = Words("""
    cost, price, outlay, investment, capital, capex, money, spend, expense, expenditure, budget,
    fund, funding, salary, cash, kosten, *kosten, preis, investition, cout, prix, investissement,
    coste, costo, precio, inversion, presupuesto, custo, preco, investimento, orcamento, costi,
    prezzo, prijs, kost, begroting""")
RESOURCES = MONEY | Words("""
    weight, mass, volume, size, space, kg, lb, staff, people, labour, labor, headcount, fte, effort,
    memory, gewicht, masse, volumen, personal, poids, personnel, peso, pessoal, personale,
    personeel, massa""")
BAGS = Words("""
    bag, knapsack, backpack, bin, truck, container, vehicle, suitcase, rucksack, tasche, lkw, sac,
    sac a dos, camion, mochila, bolsa, contenedor, caminhao, zaino, rugzak""")
_CAPACITY = Words("""
    capacity, capacities, payload, upper, cap, limit, budget, available, availability, avail, max,
    maximum, at most, allowed, rhs, constraint, upper bound, upper limit, ceiling, supply,
    resources, funds, allowance, kapazitat*, kapazitaet*, *kapazitat, grenze, obergrenze,
    verfugbar*, verfuegbar*, maximal*, *budget, hochst*, capacite, limite, disponible,
    disponibilite, plafond, capacidad, presupuesto, disponibilidad, maximo, maxima, tope,
    capacidade, orcamento, disponivel, disponibilidade, capacita, disponibile, disponibilita,
    massimo, capaciteit, limiet, beschikbaar, maximaal""")
_MINIMUM = Words("""
    min, lower, need, needed, minimum, minimal, at least, lower bound, lower limit, floor, required,
    requirement, demand, mindest*, untergrenze, au moins, requis, minimo, minima, al menos,
    requerido, pelo menos, almeno, minimaal, minstens, ondergrens""")
PERMISSIONS = Words("eligible, allowed, permitted, approved, optional, feasible, available")
UNLIMITED = Words("unlimited, no limit, inf, infinity, unbegrenzt, illimite, ilimitado")
USED = Words("""
    used, allocated, utilised, utilized, in use, packed, current plan, usage, use, spent, consumed,
    selected, chosen, total used, amount used, lhs, slack, remaining, left, unused, actual,
    sumproduct, verbraucht, verbrauch, genutzt, verwendet, rest, utilise, consomme, reste, usado,
    utilizado, consumo, restante, usato, utilizzato, gebruikt, verbruik""")

# The table is first turned so that the items run down it.
ROWS = {
    "used": TOTALS | USED,
    "minimum": _MINIMUM,
    "capacity": _CAPACITY | BAGS,
}
COLUMNS = {
    "ratio": Words("""
        ratio, density, efficiency, roi, irr, profitability index, pi, rank, ranking, percent,
        payback, verhaltnis, quote, rapport, relacion, razon, razao, rapporto, verhouding"""),
    "profit": PROFITS,
    "must": Words("""
        must, must have, must pick, must do, must include, must take, mandatory, required,
        compulsory, obligatory, forced, force, fixed, committed, essential, locked, pflicht*, muss,
        obligatorisch, obligatoire, impose, obligatorio, obligatoria, obrigatorio, obbligatorio,
        verplicht"""),
    "excluded": Words("""
        exclude, excluded, forbidden, banned, ausgeschlossen, exclu, excluido, escluso,
        uitgesloten"""),
    "choice": Words("""
        pick, keep, wanted, picked, select, selected, selection, choose, chosen, choice, take,
        taken, include, included, decision, decision variable, x, go, accept, funded, yes / no,
        y / n, 0 / 1, auswahl, gewahlt, wahl, choix, choisi, retenu, seleccion*, elegido, elegir,
        selecao, escolhido, escolha, scelta, scelto, keuze, gekozen, selectie"""),
    "copies": Words("""
        copies, how many, number of copies, pieces, pcs, quantity, qty, count, stock, in stock,
        on hand, inventory, units, max units, max copies, max qty, max quantity, max pieces,
        max count, units available, available units, quantity available, available quantity,
        qty available, number available, anzahl, stuck, stuckzahl, stueckzahl, menge, bestand,
        vorrat, exemplaires, quantite, qte, cantidad, unidades, copias, piezas, existencias,
        quantidade, qtd, estoque, quantita, pezzi, copie, aantal, stuks, voorraad"""),
    "capacity": _CAPACITY | BAGS,
    "minimum": _MINIMUM,
    "name": NAMES,
    "resource": RESOURCES,
    "remark": REMARKS | TOTALS | MERITS | Words("year, date, used, slack"),
}
