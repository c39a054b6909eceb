/**
 * What a column's name hints at, in the commoner languages of open data. Each is tested against the name's words, in
 * lower case with no accents. A stem that ends in * may go on. Values have the last say.
 */
const pattern = (stems: string): string =>
  stems.trim().split(/\s+/).join("|").replaceAll("_", " ").replaceAll("*", "\\S*");
const anyOf = (stems: string, anywhere = ""): RegExp =>
  RegExp(`(?<![^ ])(${pattern(stems)})(?![^ ])${anywhere ? `|${pattern(anywhere)}` : ""}`, "u");
const onlyOf = (stems: string): RegExp => RegExp(`^((${pattern(stems)})( |$))+$`, "u");

export const CLUES = {
  start: anyOf(
    `start* pickup* pick_up pu origin* orig from begin* began depart* checkout* check_out unlock* rent rental out source
     inici* origen origem retir* salida desde debut partenza inizio von abfahrt ausleih* vertrek lahto* wynajm*`,
    "대여 起 开始 開始 出発",
  ),
  end: anyOf(
    `end ends ended ending endtime enddate endstation* endlat* endlon* stoptime stopped stop_time stop_date dropoff* drop_off do
     dest* to finish* arriv* return* checkin* check_in lock locked fin fim final arribo llegada hasta devol* retour fine
     ende ziel* bis ankunft ruckgabe* aankomst paluu* zwrot*`,
    "반납 终 结束 終了",
  ),
  time: anyOf("date* day time* ds ts at when fecha data datum dia jour zeit* tid* aika", "time date 일시 时间 日"),
  bookkeeping: anyOf("updat* created modif* loaded ingest* insert* birth* install* extract* publish*"),
  hour: anyOf("hour* hr hh hod hora* heure* stunde* uhr* uur ora tunti godzin* timme h", "시간 小时"),
  minute: onlyOf("minute min mm minuto"),
  year: onlyOf("year yr yyyy ano anio annee jahr anno jaar"),
  month: onlyOf("month mo mon mnth m mm mes mois monat mese maand"),
  day: onlyOf("day d dd mdate dia jour tag giorno dag of month"),
  calendar:
    onlyOf(`year yr month mnth day days weekday weekend week dow of is num hour hr season* holiday* workingday working
    quarter functioning minute ano mes dia jour mois annee jahr monat tag wochentag feiertag festivo public school`),
  weather: RegExp(
    `^(?!.*\\b(st|street|rd|road|ave|avenue|bridge|park|lane|path|trail|way|square|station|hill|valley)\\b).*(${
      anyOf(`temp temperat* atemp tmax tmin tavg hum humid* wind windspeed* awnd gust* rain rainfall precip* prcp snow snowfall snwd
        dew* visib* solar radiation pressure cloud* sunshine weather* uv lluvia viento humedad vent pluie neige regen niederschlag* wetter*`)
        .source
    })`,
    "u",
  ),
  id: /(^| )(id|ids|code|codigo|cod|no|nr|number|numero|key|uuid|index|instant|objectid|unnamed \d+)$|^(id|cod|codigo) |(station|location|trip|bike|zone|sensor|site|det|link|segment)id$|번호$/,
  name: anyOf("name* nom nombre nome naam nimi nazwa label title desc* bezeichnung", "name 명 名"),
  place: anyOf(
    `station* stop dock* kiosk* hub terminal zone* zona area* zip* post* district* location* loc place site tract cell ward region
     neighbo* counter* sensor* detector* device link segment* tmc* loop gate series unique_id item_id estac* cicloestac* barrio
     quartier compteur capteur stazione standort* zahlstelle* stacj* asema*`,
    "station asema 대여소 站",
  ),
  category:
    anyOf(`type* class* categor* kind method member* user* rider* customer* gender sex genero age edad payment* status direction* dir
    mode model vehicle* bike* bici* velo scooter* taxi* cab driver* vendor* company operator provider plan pass passenger* tipo* usuario error flag quality`),
  trip: anyOf("trip ride rental journey booking order viaje viagem trajet fahrt"),
  hire: anyOf("trips rides pickups rentals hires fare fares"),
  direction: anyOf("direction* dir bound heading sentido sens richtung"),
  lane: /^((id|no|num|numero) )?(lane|carril|voie|spur|fahrstreifen|corsia|rijstrook|kaista)( (id|no|num|number|nr|index))?$/,
  latitude: anyOf("lat latitud* breite* y", "latitude (start|end)lat 위도 纬度 緯度"),
  longitude: anyOf("lon lng long longitud* lange* x", "longitude (start|end)l(on|ng) 경도 经度 経度"),
  distance: anyOf(
    "dist distan* mile* km kms kilomet* meters metres length strecke entfernung afstand matka",
    "distance 거리 距离 距離",
  ),
  duration: anyOf(
    "dur dura* duree dauer* seconds secs sec minutes mins elapsed kesto travel_time",
    "duration 이용시간",
  ),
  fare: anyOf(
    "fare* price cost amount charge* fee tarif* precio preco prix preis importe valor montant prezzo hinta",
    "요금 料金 运费",
  ),
  total: onlyOf("total trip amount amt fare cost price paid charge charged revenue usd eur gbp"),
  surcharge: anyOf("tip* toll* tax* extra* surcharge* additional discount*"),
  speed: anyOf(
    "speed* spd vmed vel veloc* vitesse geschw* snelheid nopeus predkosc kmh kph km_h mph v_kfz",
    "speed 속도 速度",
  ),
  otherSpeed: anyOf("limit* ref reference free* historic* max* min minimum posted percentile std* 85"),
  volume: anyOf("volume* vol flow* intensi* debit aforo vehicles vehicle_count q_kfz verkehr*"),
  occupancy: anyOf("occ occup* ocupa* belegung taux"),
  count: anyOf(
    `count counts cnt trips rides ridership pickups demand rentals journeys departures boardings hires checkouts conteo cantidad
     viajes viagens comptage* passages trajets anzahl fahrten aantal`,
    "건수 数",
  ),
  amount: anyOf(
    "total sum value target y n volume vol flow entries passengers riders bikes cyclists pedestrians valor wert",
  ),
};

export type Clue = keyof typeof CLUES;

export const says = ({ words }: { words: string }, ...clues: Clue[]): boolean =>
  clues.some((clue) => CLUES[clue].test(words));

/** "Rental end" is an end, though a rental alone is a start. */
export const sideOf = (column: { words: string }): "start" | "end" | undefined =>
  says(column, "end") ? "end" : says(column, "start") ? "start" : undefined;
