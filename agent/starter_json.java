
/** Java has no JSON of its own. A path leads into a value: view.number("quotes", "in_1", "ask"). */
record Json(Object value) {
    double number(Object... path) { return (Double) get(path).value; }
    int whole(Object... path) { return (int) number(path); }
    boolean is(Object... path) { return (Boolean) get(path).value; }
    String text(Object... path) { return (String) get(path).value; }
    List<Json> list(Object... path) { return ((List<?>) get(path).value).stream().map(Json::new).toList(); }
    List<Integer> wholes(Object... path) { return list(path).stream().map(one -> one.whole()).toList(); }
    List<String> keys(Object... path) { return ((Map<?, ?>) get(path).value).keySet().stream().map(String::valueOf).toList(); }

    Json get(Object... path) {
        Object found = value;
        for (Object key : path) {
            if (found instanceof List<?> list) found = list.get((Integer) key);
            else if (found instanceof Map<?, ?> map && map.containsKey("" + key)) found = map.get("" + key);
            else throw new NoSuchElementException(key + " in " + Arrays.toString(path));
        }
        return new Json(found);
    }

    /** Maps, collections, numbers, booleans and text. */
    static String write(Object value) {
        var items = new StringJoiner(",");
        if (value instanceof Map<?, ?> map) {
            map.forEach((key, item) -> items.add(write("" + key) + ":" + write(item)));
            return "{" + items + "}";
        }
        if (value instanceof Collection<?> list) {
            list.forEach(item -> items.add(write(item)));
            return "[" + items + "]";
        }
        if (value == null || value instanceof Number || value instanceof Boolean) return "" + value;
        var text = new StringBuilder("\"");
        for (char c : value.toString().toCharArray()) {
            text.append(c < ' ' || c > '~' || c == '"' || c == '\\' ? "\\u%04x".formatted((int) c) : c);
        }
        return text + "\"";
    }

    /** It reads what tacbot writes, which has no spaces between the items. */
    static Json parse(String line) {
        return new Json(read(java.nio.CharBuffer.wrap(line)));
    }

    private static Object read(java.nio.CharBuffer in) {
        var text = new StringBuilder();
        if (skip(in, '{')) {
            var map = new LinkedHashMap<Object, Object>();
            for (; !skip(in, '}'); skip(in, ',')) map.put(read(in), skip(in, ':') ? read(in) : null);
            return map;
        }
        if (skip(in, '[')) {
            var list = new ArrayList<Object>();
            for (; !skip(in, ']'); skip(in, ',')) list.add(read(in));
            return list;
        }
        if (skip(in, '"')) {
            while (!skip(in, '"')) {
                if (!skip(in, '\\')) text.append(in.get());
                else if (skip(in, 'u')) text.append((char) Integer.parseInt("" + in.get() + in.get() + in.get() + in.get(), 16));
                else text.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(in.get())));
            }
            return text.toString();
        }
        while (",]}".indexOf(in.charAt(0)) < 0) text.append(in.get());
        return switch (text.toString()) {
            case "null" -> null;
            case "true", "false" -> Boolean.valueOf(text.toString());
            default -> Double.valueOf(text.toString());
        };
    }

    private static boolean skip(java.nio.CharBuffer in, char wanted) {
        return in.charAt(0) == wanted && in.get() == wanted;
    }
}
