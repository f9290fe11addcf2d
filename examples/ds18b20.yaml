# DS18B20 sensors on one wire. For a real board, change `board` and `broker`, and add `wifi`.
# "thinglet scan examples/ds18b20.yaml" lists the sensors on D4, each with its `rom`.
board: sim
name: Tank
nodeKey: tank-1
broker: mqtt://127.0.0.1:1883
app: ./ds18b20.ts

things:
  top: { name: Top of the tank, driver: ds18b20, pin: D4, rom: "2801000000000029", interval: 10s, calcAggregates: true }
  bottom: { name: Bottom of the tank, driver: ds18b20, pin: D4, rom: "2802000000000070", interval: 10s }
