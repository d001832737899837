# frozen_string_literal: true

module Mtbisect
  module Servers
    # The mysql2 gem.
    module Mysql
      USE = /#{Sql::LEAD}USE\b\s*(?:`([^`]+)`|([^\s;]+))/i.freeze
      # Errors with these numbers are the client's own, and leave open what the server did.
      CLIENT_ERRORS = (2000..2999).freeze

      # The Connection and the SQL of each prepared statement, by its object id.
      @prepared = {}

      class << self
        def query(call)
          sql = call.arguments.first
          connection = connection_of(call.receiver)
          execute(call, connection, sql).tap do
            attempt { USE.match(Json.utf8(sql.to_str))&.then { |use| connection&.switch_to(use[1] || use[2]) } }
          end
        end

        def prepare(call)
          call.proceed.tap do |statement|
            attempt { @prepared[statement.__id__] = [connection_of(call.receiver), call.arguments.first.dup] }
          end
        end

        def execute_prepared(call)
          execute(call, *@prepared.fetch(call.receiver.__id__, [nil, nil]))
        end

        def select_database(call)
          call.proceed.tap { attempt { connection_of(call.receiver)&.switch_to(call.arguments.first.dup) } }
        end

        private

        def attempt(&block)
          Servers.attempt('watching MySQL', &block)
        end

        def execute(call, connection, sql)
          attempt { connection&.report(Sql.statement(sql)) }
          Servers.noting_refusal(call) do |error|
            number = error.error_number if error.is_a?(::Mysql2::Error)
            connection if number && !CLIENT_ERRORS.cover?(number)
          end
        end

        def connection_of(client)
          attempt do
            Connection.of(client) { [address(client), credentials(client.query_options)] } unless client.closed?
          end
        end

        def address(client)
          options = client.query_options
          database = options.values_at(:database, :dbname, :db).compact.first
          { kind: 'mysql', **(stated_place(options) || peer(client)), database: database.to_s }
        end

        # To MySQL, `localhost` means a socket.
        def stated_place(options)
          host = (options[:host] || options[:hostname]).to_s
          socket = options[:socket] || options[:sock]
          return socket && { socket: Real.expand_path(socket.to_s) } if ['', 'localhost'].include?(host)

          { host: host, port: options[:port].to_i } if options[:port].to_i.positive?
        end

        # What the options leave open comes from files, variables and the build of the client library.
        def peer(client)
          require 'socket'
          peer = ::Socket.for_fd(client.socket).tap { |socket| socket.autoclose = false }.remote_address
          peer.unix? ? { socket: peer.unix_path } : { host: peer.ip_address, port: peer.ip_port }
        end

        def credentials(options)
          { user: (options[:username] || options[:user])&.to_s, password: (options[:password] || options[:pass])&.to_s,
            tls: options.values_at(:sslca, :sslcert).any? || options[:ssl_mode].to_s.match?(/required|verify/i) }
        end
      end

      Wrappers.around('Mysql2::Client', :query) { |call| query(call) }
      Wrappers.around('Mysql2::Client', :prepare) { |call| prepare(call) }
      Wrappers.around('Mysql2::Client', :select_db) { |call| select_database(call) }
      Wrappers.around('Mysql2::Statement', :execute) { |call| execute_prepared(call) }
    end
  end
end
