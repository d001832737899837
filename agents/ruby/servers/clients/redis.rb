# frozen_string_literal: true

module Mtbisect
  module Servers
    # redis-rb 4, and redis-client, on which version 5 is built. Both are watched where they write to the socket, so
    # pipelines, MULTI and the SELECT of a new connection all pass here.
    module Redis
      # The settings of each connection of redis-client, by its object id.
      @settings = {}

      class << self
        def write(call, commands)
          Servers.attempt('watching Redis') do
            connection = Connection.of(call.receiver) { describe(call.receiver) }
            commands.each { |command| report(connection, RedisCommand.words(command)) }
          end
          call.proceed
        end

        def noting_refusal(call)
          Servers.noting_refusal(call) { |error| Connection.find(call.receiver) if refusal?(error) }
        end

        def connect(call)
          Connection.forget(call.receiver)
          call.proceed
        end

        private

        def refusal?(error)
          error.class.ancestors.any? { |ancestor| Real.module_name(ancestor)&.end_with?('::CommandError') }
        end

        def report(connection, words)
          return connection.switch_to(words[1].to_i.to_s) if words.first.casecmp?('SELECT')

          statement = RedisCommand.statement(words)
          statement ? connection.report(statement) : connection.set_up
        end

        def describe(client)
          settings = @settings.fetch(client.__id__, client)
          path = settings.path
          place = path ? { socket: Real.expand_path(path) } : { host: settings.host, port: settings.port.to_i }
          [{ kind: 'redis', **place, database: '0' }, credentials(settings)]
        end

        def credentials(settings)
          user = settings.username if settings.respond_to?(:username)
          tls = settings.respond_to?(:ssl) ? settings.ssl : settings.options[:ssl]
          { user: user, password: settings.password, tls: tls ? true : false }
        end
      end

      Wrappers.around('Redis::Client', :establish_connection) { |call| connect(call) }
      Wrappers.around('Redis::Client', :write) { |call| write(call, call.arguments) }
      Wrappers.around('Redis::Client', :call) { |call| noting_refusal(call) }

      Wrappers.around('RedisClient::ConnectionMixin', :call) { |call| noting_refusal(call) }
      %w[RedisClient::RubyConnection RedisClient::HiredisConnection].each do |name|
        Wrappers.around(name, :initialize) do |call|
          @settings[call.receiver.__id__] = call.arguments.first
          call.proceed
        end
        Wrappers.around(name, :connect, :reconnect) { |call| connect(call) }
        Wrappers.around(name, :write) { |call| write(call, call.arguments) }
        Wrappers.around(name, :write_multi) { |call| write(call, call.arguments.first) }
      end
    end
  end
end
