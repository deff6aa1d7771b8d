package remote

const pythonTSO = "../../../../docs/tso.py"
