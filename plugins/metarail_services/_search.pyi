from metarail_services._layers import Layers

class Itineraries(Layers):
    def reason(self, demand: int, carried: float) -> str: ...
