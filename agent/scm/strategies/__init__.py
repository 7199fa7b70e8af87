"""The bundled SCM strategies. `bundled.py` names them."""
