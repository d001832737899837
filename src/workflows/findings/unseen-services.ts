import type { Failure } from '../../model/failure.js';
import type { Note } from '../../model/note.js';
import type { RunHistory } from '../../model/run-history.js';

/** Ports that many programs share, such as 80 and 8080, have no name. */
const USUAL_NAMES: Record<number, string> = {
  1025: 'SMTP',
  1433: 'SQL Server',
  1521: 'Oracle',
  1883: 'MQTT',
  2181: 'ZooKeeper',
  2379: 'etcd',
  3306: 'MySQL',
  4222: 'NATS',
  4566: 'LocalStack',
  5432: 'PostgreSQL',
  5672: 'RabbitMQ',
  5984: 'CouchDB',
  6379: 'Redis',
  7687: 'Neo4j',
  7700: 'Meilisearch',
  8123: 'ClickHouse',
  8983: 'Solr',
  9042: 'Cassandra',
  9092: 'Kafka',
  9200: 'Elasticsearch',
  11211: 'Memcached',
  26257: 'CockroachDB',
  27017: 'MongoDB',
};

/** The services that the victim's file has reached, or hooks in its process. Any may hold what an earlier run has left. */
export function aboutUnseenServices({ run }: RunHistory, victim: Failure): Note[] {
  const reached = (run.services ?? []).filter(
    ({ lane, file = victim.file }) => lane === victim.lane && file === victim.file,
  );
  const services = new Map(reached.map(({ place, port = 0 }) => [place, { place, usually: USUAL_NAMES[port] }]));
  return services.size > 0 ? [{ code: 'service-unseen', services: [...services.values()] }] : [];
}
