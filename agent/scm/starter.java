// A TAC SCM agent. It keeps a shelf of parts, bids on what it can build, and builds to order.
// `tacbot schema scm` describes the views and the decisions.

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

class Starter {
    static final double PRICE = 0.85; // what it asks for a PC, as a share of the base price
    static final int LEAD = 12; // how many days ahead it orders parts

    final Json products, components, suppliers;

    Starter(Json catalog) {
        products = catalog.get("products");
        components = catalog.get("components");
        suppliers = catalog.get("suppliers");
    }

    /** Called once a day. */
    Map<String, Object> decide(Json view) {
        List<Object> purchases = new ArrayList<>();
        for (Json quote : view.list("quotes")) {
            // A supplier may answer with a part on time and the whole later. The first is on time.
            if (quote.whole("due") == quote.whole("inquiry", "due")) purchases.add(quote.whole("id"));
        }
        var decision = new TreeMap<String, Object>(work(view));
        decision.putAll(Map.of("offers", sell(view), "inquiries", buy(view), "purchases", purchases));
        return decision;
    }

    /** Offers no more than the parts and the factory allow, since late orders are fined. */
    Map<Integer, Double> sell(Json view) {
        Map<Integer, Integer> free = freeParts(view);
        int cycles = view.list("orders").stream().mapToInt(this::cyclesOf).sum();
        int day = view.whole("day"), last = Math.min(view.whole("rules", "days") - 1, day + 7);
        var offers = new LinkedHashMap<Integer, Double>();
        for (Json rfq : byDue(view.list("rfqs"))) {
            int days = Math.min(rfq.whole("due"), last) - day - 2;
            boolean inTime = cycles + cyclesOf(rfq) <= days * view.whole("rules", "factory_cycles");
            if (inTime && takeParts(free, rfq)) {
                // The lowest bid wins, if it is within the customer's reserve.
                double price = PRICE * products.number(rfq.whole("product"), "base_price");
                offers.put(rfq.whole("id"), Math.min(price, rfq.number("reserve")));
                cycles += cyclesOf(rfq);
            }
        }
        return offers;
    }

    /** Tops up the shelf, at no more than 85% of the base price. */
    List<Object> buy(Json view) {
        List<Object> inquiries = new ArrayList<>();
        int due = view.whole("day") + LEAD;
        if (due > view.whole("rules", "days") - 10) return inquiries; // leftovers are worth nothing
        Map<Integer, Integer> coming = freeParts(view), lines = new HashMap<>();
        for (Json purchase : view.list("purchases")) {
            coming.merge(purchase.whole("product"), purchase.whole("quantity"), Integer::sum);
        }
        for (String supplier : suppliers.keys()) {
            for (int part : suppliers.wholes(supplier)) lines.merge(part, 1, Integer::sum);
        }
        int daily = view.whole("rules", "factory_cycles") / 25; // a busy factory's, from each line
        for (String supplier : suppliers.keys()) {
            for (int part : suppliers.wholes(supplier)) {
                int share = Math.floorDiv(coming.get(part), lines.get(part));
                int units = Math.min(daily * (LEAD + 2) - share, daily);
                int reserve = (int) (0.85 * components.number(part, "base_price"));
                if (units > 0) inquiries.add(List.of(supplier, part, units, due, reserve));
            }
        }
        return inquiries;
    }

    /** Ships the orders that are ready and builds the others, the earliest due first. */
    Map<String, Object> work(Json view) {
        List<Object> production = new ArrayList<>(), deliveries = new ArrayList<>();
        Map<Integer, Integer> stock = stock(view);
        int cycles = view.whole("rules", "factory_cycles");
        for (Json order : byDue(view.list("orders"))) {
            int product = order.whole("product"), units = order.whole("quantity");
            int cancelled = order.whole("due") + view.whole("rules", "penalty_days");
            if (view.whole("day") + 1 >= cancelled) continue;
            if (stock.get(product) >= units) {
                stock.merge(product, -units, Integer::sum);
                deliveries.add(order.whole("id"));
            } else if (cyclesOf(order) <= cycles && takeParts(stock, order)) {
                cycles -= cyclesOf(order);
                production.add(List.of(product, units));
            }
        }
        return Map.of("production", production, "deliveries", deliveries);
    }

    /** The parts that no order needs, counting those in PCs already built. */
    Map<Integer, Integer> freeParts(Json view) {
        Map<Integer, Integer> free = stock(view);
        for (Json order : view.list("orders")) {
            free.merge(order.whole("product"), -order.whole("quantity"), Integer::sum);
        }
        for (String product : products.keys()) {
            int spare = free.get(Integer.valueOf(product));
            for (int part : products.wholes(product, "components")) free.merge(part, spare, Integer::sum);
        }
        return free;
    }

    /** Takes the parts for an order or an RFQ, if they are all there. */
    boolean takeParts(Map<Integer, Integer> stock, Json order) {
        int units = order.whole("quantity");
        List<Integer> parts = products.wholes(order.whole("product"), "components");
        if (parts.stream().anyMatch(part -> stock.get(part) < units)) return false;
        for (int part : parts) stock.merge(part, -units, Integer::sum);
        return true;
    }

    int cyclesOf(Json order) {
        return order.whole("quantity") * products.whole(order.whole("product"), "cycles");
    }

    static Map<Integer, Integer> stock(Json view) {
        var stock = new HashMap<Integer, Integer>();
        for (String id : view.keys("stock")) stock.put(Integer.valueOf(id), view.whole("stock", id));
        return stock;
    }

    static List<Json> byDue(List<Json> rows) {
        return rows.stream().sorted(Comparator.comparingInt(row -> row.whole("due"))).toList();
    }

    /** Standard output is for decisions alone, so log to System.err. */
    public static void main(String[] arguments) {
        Starter agent = null;
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line : (Iterable<String>) input.lines()::iterator) {
            Json message = Json.parse(line);
            if (message.text("type").equals("start")) {
                if (!message.text("game").equals("scm")) {
                    throw new IllegalStateException("This agent plays scm. Name that game.");
                }
                agent = new Starter(message.get("catalog"));
            } else if (message.text("type").equals("view")) {
                System.out.println(Json.write(agent.decide(message.get("view"))));
            }
        }
    }
}
