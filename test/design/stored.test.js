// What users stored with a release must open in every later one. These files are never made anew.
import { readFileSync } from 'node:fs';
import { design, loadScenario } from 'littrow';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { close } from '../helpers.js';

test('a checkpoint of version 1 resumes', async () => {
  const resume = JSON.parse(readFileSync('test/design/stored/checkpoint-1.json', 'utf8'));
  const stages = new Set();
  const onCheckpoint = ({ tasks }) => void stages.add(tasks.length);
  const { history } = await design(await loadScenario('test/design/stored/design-1.yaml'), {
    resume,
    onCheckpoint,
  });
  assert.equal([history[0].objectives, stages.has(0)], [resume.tasks[0].history, false]);
  close([history[1].objectives[0], history.length], [resume.evaluations[0].objective, 3], 1e-12);
});

test('it resumes at its own truncation, whatever a search would choose today', async () => {
  const resume = JSON.parse(readFileSync('test/design/stored/checkpoint-searched-1.json', 'utf8'));
  const model = await loadScenario('test/design/stored/design-searched.yaml');
  let settings;
  await design(model, { onCheckpoint: (checkpoint) => void (settings = checkpoint.settings) });
  assert.is.not(settings, resume.settings);
  const { history } = await design(model, { resume });
  assert.equal(history[0].objectives, resume.tasks[0].history);
  close(history[1].objectives[0], resume.evaluations[0].objective, 1e-12);
});

test.run();
