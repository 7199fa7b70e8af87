"""The bundled Travel strategies. `bundled.py` names them."""
