"""What agents and servers agree on: goods, rules, views, events, wire formats and journals."""
