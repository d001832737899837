# frozen_string_literal: true

module Mtbisect
  module Servers
    # The pg gem. `copy_data` and `transaction` go through `exec`.
    module Postgres
      class << self
        def around(*names, &wrapper)
          forms = names.product(['', 'async_', 'sync_']).map { |name, prefix| :"#{prefix}#{name}" }
          Wrappers.around('PG::Connection', *forms, &wrapper)
        end

        # The block gives the SQL, from the Connection and the first argument.
        def execute(call)
          connection = connection_of(call.receiver)
          return call.proceed if !connection || connection.sending

          text = call.arguments.first
          attempt { connection.report(Sql.statement(yield(connection, text))) if text }
          sending(call, connection)
        end

        def prepare(call)
          name, sql = call.arguments
          connection = connection_of(call.receiver)
          call.proceed.tap { attempt { connection&.prepared&.store(name.to_s, sql.dup) } }
        end

        def noting_refusal(call, block = call.block)
          Servers.noting_refusal(call, block) do |error|
            Connection.find(error.connection) if error.is_a?(::PG::Error) && error.result
          end
        end

        private

        def attempt(&block)
          Servers.attempt('watching PostgreSQL', &block)
        end

        # A block that takes the result may send statements of its own.
        def sending(call, connection)
          connection.sending = true
          block = call.block && proc do |result|
            connection.sending = false
            call.block.call(result)
          end
          noting_refusal(call, block)
        ensure
          connection.sending = false
        end

        def connection_of(client)
          attempt do
            next if client.finished?

            Connection.of(client) { [address(client), { user: client.user, password: client.pass, tls: tls?(client) }] }
          end
        end

        def address(client)
          host = client.host
          port = client.port
          place = host.start_with?('/') ? { socket: "#{host}/.s.PGSQL.#{port}" } : { host: host, port: port }
          { kind: 'postgres', **place, database: client.db }
        end

        def tls?(client)
          client.respond_to?(:ssl_in_use?) && client.ssl_in_use?
        end
      end

      around(:exec, :query, :exec_params, :send_query, :send_query_params) { |call| execute(call) { |_, sql| sql } }
      around(:prepare, :send_prepare) { |call| prepare(call) }
      around(:exec_prepared, :send_query_prepared) do |call|
        execute(call) { |connection, name| connection.prepared.fetch(name.to_s) { "EXECUTE #{name}" } }
      end
      # Where COPY and the `send_` methods fail.
      around(:get_last_result) { |call| noting_refusal(call) }
      around(:reset, :reset_start) do |call|
        Connection.forget(call.receiver)
        call.proceed
      end
    end
  end
end
