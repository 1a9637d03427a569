"""Uses the extension from Python: hosts.py CASE EXTENSION [ARG], with the sample's SQL on stdin."""
import ctypes
import json
import os
import signal
import sqlite3
import sys
import threading

case, extension, *rest = sys.argv[1:]
db = sqlite3.connect(":memory:", check_same_thread=False)
db.enable_load_extension(True)
db.load_extension(extension)
db.executescript(sys.stdin.read())


def error_of(action):
    try:
        action()
    except sqlite3.Error as error:
        return str(error)
    return ""


def first_query():
    rows = db.execute("SELECT auction, bid, gpv_value(bid, n) AS value FROM bids").fetchall()
    assert len(rows) == 10500 and all(value >= bid for _, bid, value in rows)


def fork():
    child = os.fork()
    if child == 0:
        signal.alarm(30)
        queries = ["SELECT gpv_value(100, 3)", "SELECT gpv_fit(bid, n) FROM bids", "SELECT * FROM auctiondb_functions"]
        errors = [error_of(lambda: db.execute(query).fetchall()) for query in queries]
        errors.append(error_of(lambda: db.load_extension(extension)))
        db.close()
        os._exit(0 if all("forked" in error for error in errors) else 1)
    assert os.waitpid(child, 0)[1] == 0
    first_query()


def interrupt():
    threading.Timer(0.2, db.interrupt).start()
    query = "SELECT gpv_fit(bid, n, 'auction', auction, 'boot', 20000) FROM bids"
    assert error_of(lambda: db.execute(query).fetchall()) == "interrupted"
    first_query()


def json_round_trip():
    (model,) = db.execute("SELECT gpv_fit(bid, n, 'i.r', region || '<é>') FROM bids").fetchone()
    again = json.dumps(json.loads(model), indent=2, sort_keys=True)
    assert db.execute("SELECT model_mean(?) = model_mean(?)", (model, again)).fetchone() == (1,)


def two_copies():
    other, handle = ctypes.CDLL(rest[0]), ctypes.c_void_p()
    assert other.sqlite3_open(b":memory:", ctypes.byref(handle)) == 0
    other.sqlite3_enable_load_extension(handle, 1)
    assert other.sqlite3_load_extension(handle, extension.encode(), None, None) == 0
    query = "SELECT model_stat(gpv_fit(bid, n), 'bids') FROM model_simulate(model_define('values', 'power(2)'), 50, 2)"
    seen = []
    row = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(ctypes.c_char_p), ctypes.c_void_p)
    for _ in range(2):
        assert other.sqlite3_exec(handle, query.encode(), row(lambda _, n, cells, names: seen.append(cells[0]) or 0), None, None) == 0
        assert db.execute(query).fetchone() == (100,)
    assert seen == [b"100.0"] * 2 and other.sqlite3_close(handle) == 0
    first_query()


globals()[case]()
print("passed")
