import { parseExpression } from '#src/scenario/expression.js';
import { exact, tf } from 'littrow';
import { test } from 'uvu';
import { checkDerivatives, close, refuses } from '../helpers.js';

const evaluate = (text, a = exact(3)) => parseExpression(text, 'key', ['a', 'λ_2']).evaluate({ a, λ_2: exact(0.1) });

test('arithmetic has the usual precedence, in double precision, with angles in degrees', () => {
  const cases = {
    '1 + 2 * a - 4 / 8': 6.5,
    '-a^2': -9,
    '(-a)^2': 9,
    '2 * -a ** 2': -18,
    '2^-1': 0.5,
    '2^a^2': 512,
    '((a + 1)) * (λ_2)': 0.4,
    '1e-1 + .2': 0.1 + 0.2,
    'sin(30) + cos (60) + tan(45)': 2,
    'asin(0.5) + acos(0.5) + atan(1)': 135,
    'max(a, 4) + min(a, (4)) + sqrt(abs(-16)) + log(exp(2))': 13,
    '2 * pi': 2 * Math.PI,
  };
  for (const [text, value] of Object.entries(cases)) close(evaluate(text), value, 3e-16 * Math.abs(value), text);
});

test('expressions have derivatives', () => {
  const text = '(1 - a)^2 / tan(10 * a) + sqrt(a) * asin(a / 4) - max(a, 1) + 2^a';
  checkDerivatives((a) => tf.reshape(evaluate(text, a), [1]), exact(3), { relative: 1e-9 });
});

test('anything but arithmetic is refused', async () => {
  const texts = [
    'process.exit(0)',
    'a.constructor',
    'constructor(1)',
    '"1"',
    'a ? 1 : 2',
    'a; a',
    '[1]',
    'a % 2',
    '!a',
    '',
    '1 +',
    '(1',
    '2(a)',
    '(1, 2)',
    'sin(1, 2)',
    '$(1)',
    '120 nm',
    '('.repeat(5000),
  ];
  for (const text of texts) await refuses(() => evaluate(text), 'InputError', /^key: cannot read/);
  await refuses(() => evaluate('b + 1'), 'InputError', /b is not a parameter \(a, λ_2\)/);
  await refuses(() => evaluate('1,5'), 'InputError', /decimal point/);
});

test.run();
