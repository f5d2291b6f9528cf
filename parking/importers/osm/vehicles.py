"""The vehicles and users that tags name, other than an ordinary car and its driver."""

OTHERS = frozenset(
    {"bus", "coach", "tourist_bus", "tourist", "minibus", "school_bus", "psv", "tram"}
    | {"taxi", "share_taxi", "car_sharing", "car_rental", "carpool", "hov"}
    | {"hgv", "hgv_articulated", "lhv", "goods", "truck", "agricultural", "forestry", "hazmat"}
    | {"motorhome", "caravan", "trailer"}
    | {"motorcycle", "moped", "mofa", "scooter", "kick_scooter", "small_electric_vehicle", "speed_pedelec"}
    | {"bicycle", "cargo_bike", "electric_bicycle"}
    | {"emergency", "ambulance", "police", "military", "diplomat", "diplomatic", "doctor", "staff"}
    | {"parent", "women"}
)
# In tonnes and metres. A limit that this car is within keeps no car out.
LARGE_CAR = {"weight": 2.8, "length": 5.0, "height": 1.9, "width": 2.0}
