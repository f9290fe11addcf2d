function action(): void {
  print('edge');
}

const real = global.setWatch;
global.setWatch = (given: unknown, pin: string) => print(pin + (given === action ? ' as it is' : ' guarded'));
setWatch(action, 'D12', { irq: true });
setWatch(action, 'D13', { irq: false });
setWatch(action, 'D14', true);
setWatch(action, 'D15');
global.setWatch = real;
