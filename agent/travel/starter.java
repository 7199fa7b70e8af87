// A TAC Travel agent. It plans each client's best trip at the likely prices, and bids what its
// rooms are worth. `tacbot schema travel` describes the views and the decisions.

import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

class Starter {
    static final double SHADE = 1.0; // the share of a room's worth that it bids
    static final double FUN = 60; // what a night adds to a trip, by leaving time for an event

    record Trip(int arrival, int departure, String hotel, List<String> goods) {}

    final List<Trip> allTrips = new ArrayList<>();
    final Map<Integer, Trip> trips = new HashMap<>(); // by client

    Starter() {
        for (int arrival = 1; arrival <= 4; arrival++) {
            for (int departure = arrival + 1; departure <= 5; departure++) {
                for (String hotel : List.of("cheap", "good")) {
                    var goods = new ArrayList<>(List.of("in_" + arrival, "out_" + departure));
                    for (int day = arrival; day < departure; day++) goods.add(hotel + "_" + day);
                    allTrips.add(new Trip(arrival, departure, hotel, goods));
                }
            }
        }
    }

    /** A bid is a list of [quantity, price]. It decides just before each hotel closes. */
    Map<String, Object> decide(Json view) {
        double time = view.number("time");
        int period = view.whole("rules", "hotel_period");
        if (time < period * 5 / 6) return Map.of("wake", period * 5 / 6);
        var bids = new LinkedHashMap<String, List<Object>>();
        for (int client = 0; client < view.list("clients").size(); client++) {
            plan(view, client).forEach((room, worth) ->
                add(bids, room, 1, Math.max(SHADE * worth, view.number("quotes", room, "ask") + 1)));
        }
        boolean late = time + period >= view.number("rules", "length") / 2;
        for (String good : view.keys("quotes")) {
            double ask = view.number("quotes", good, "ask");
            // The rooms that a bid is winning (its HQW) cannot be given up, only offered less for.
            int kept = view.whole("hqw", good) - bids.getOrDefault(good, List.of()).size();
            if (kept > 0) add(bids, good, kept, ask + 1);
            int missing = needed(good) - view.whole("holdings", good);
            if (isFlight(good) && missing > 0) {
                boolean rising = ask > view.number("history", good, 0, "ask") + 20;
                if (late || rising) add(bids, good, missing, ask + 50); // it pays only the fare
            }
        }
        return Map.of("bids", bids, "wake", time + period);
    }

    /** Chooses one client's trip, given the others'. Gives the worth of each room to win. */
    Map<String, Double> plan(Json view, int number) {
        trips.remove(number);
        Json client = view.get("clients", number), rules = view.get("rules");
        var gains = new HashMap<Trip, Double>();
        for (Trip trip : allTrips) {
            int moved = Math.abs(trip.arrival - client.whole("arrival"))
                + Math.abs(trip.departure - client.whole("departure"));
            double gain = rules.number("trip_value") - rules.number("day_penalty") * moved
                + (trip.hotel.equals("good") ? client.number("hotel") : 0)
                + FUN * Math.min(trip.departure - trip.arrival, 3);
            for (String good : trip.goods) gain -= cost(view, good);
            gains.put(trip, gain);
        }
        Trip best = Collections.max(allTrips, Comparator.comparing(gains::get));
        var worths = new LinkedHashMap<String, Double>();
        if (gains.get(best) <= 0) return worths;
        for (String room : best.goods) {
            if (isFlight(room) || view.is("quotes", room, "closed")) continue;
            double without = 0;
            for (Trip trip : allTrips) {
                if (!trip.goods.contains(room)) without = Math.max(without, gains.get(trip));
            }
            worths.put(room, cost(view, room) + gains.get(best) - without);
        }
        trips.put(number, best);
        return worths;
    }

    /** What one more is likely to cost. The good hotel and the middle nights are in demand. */
    double cost(Json view, String good) {
        if (needed(good) < view.whole("holdings", good)) return 0;
        double ask = view.number("quotes", good, "ask");
        if (isFlight(good)) return ask;
        if (view.is("quotes", good, "closed")) return Double.POSITIVE_INFINITY;
        boolean middle = good.endsWith("2") || good.endsWith("3");
        return Math.max(1.25 * ask, 20 + (middle ? 60 : 0) + (good.startsWith("good") ? 70 : 0));
    }

    int needed(String good) {
        return (int) trips.values().stream().filter(trip -> trip.goods.contains(good)).count();
    }

    static boolean isFlight(String good) {
        return good.startsWith("in") || good.startsWith("out");
    }

    static void add(Map<String, List<Object>> bids, String good, int quantity, double price) {
        bids.computeIfAbsent(good, key -> new ArrayList<>()).add(List.of(quantity, price));
    }

    /** Standard output is for decisions alone, so log to System.err. */
    public static void main(String[] arguments) {
        Starter agent = null;
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line : (Iterable<String>) input.lines()::iterator) {
            Json message = Json.parse(line);
            if (message.text("type").equals("start")) {
                if (!message.text("game").equals("travel")) {
                    throw new IllegalStateException("This agent plays travel. Name that game.");
                }
                agent = new Starter();
            } else if (message.text("type").equals("view")) {
                System.out.println(Json.write(agent.decide(message.get("view"))));
            }
        }
    }
}
