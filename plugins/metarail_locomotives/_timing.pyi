from metarail_locomotives._railway import Railway

class Timer:
    def __init__(self, railway: Railway, rule: str) -> None: ...
