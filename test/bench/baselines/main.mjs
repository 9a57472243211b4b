// One process of a baseline. `bare` stands alone; the others are a relay with Rouse's shape and none of its
// guarantees: a webhook goes through three BullMQ queues, a job each, and is then posted to the worker.
import { Agent, request } from 'node:http';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { announce, serveWebhooks } from './verify-and-parse.mjs';

const connection = () => new Redis(process.env.REDIS_URL, { maxRetriesPerRequest: null });
const agent = new Agent({ keepAlive: true });

function sendTo(name) {
  const queue = new Queue(name, { connection: connection() });
  return (data) => queue.add('job', data, { removeOnComplete: true });
}

function relay(from, handle) {
  new Worker(from, (job) => handle(job.data).then(() => {}), { connection: connection(), concurrency: 64 });
  announce('none');
}

function callWorker({ title }) {
  return new Promise((resolve, reject) => {
    request(process.env.WORKER_URL, { method: 'POST', agent }, (response) =>
      response.resume().on('end', resolve),
    )
      .on('error', reject)
      .end(JSON.stringify({ prompt: title }));
  });
}

const roles = {
  bare: () => serveWebhooks(() => {}),
  entrance() {
    const send = sendTo('first');
    serveWebhooks(({ number, pull_request: { title, body }, sender }) =>
      send({ number, title, body, actor: sender.login }),
    );
  },
  first: () => relay('first', sendTo('second')),
  second: () => relay('second', sendTo('third')),
  third: () => relay('third', callWorker),
};

roles[process.argv[2]]();
