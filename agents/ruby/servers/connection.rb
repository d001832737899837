# frozen_string_literal: true

module Mtbisect
  module Servers
    # What is known of one connection of the tests. It is kept apart from the client's object, so that neither
    # `inspect` nor the leak search shows it.
    class Connection
      @known = {}
      @count = 0

      class << self
        # The block gives the address and the credentials, the first time.
        def of(client)
          @known[client.__id__] ||= new((@count += 1).to_s, *yield)
        end

        def find(client)
          @known[client.__id__]
        end

        # For a client that connects anew: its transaction and its prepared statements are gone.
        def forget(client)
          @known.delete(client.__id__)
        end
      end

      # `prepared` has the SQL of each prepared statement, by its name.
      attr_reader :id, :address, :credentials, :prepared
      # Whether a method that sends a statement is running. Any other that it calls sends the same statement.
      attr_accessor :sending

      def initialize(id, address, credentials)
        @id = id
        @address = address.compact
        @credentials = credentials.reject { |_, value| value.nil? || value == '' }
        @prepared = {}
      end

      def report(statement)
        @last = statement
        @last_was_sent = Servers.watcher.report(self, statement)
      end

      # The switch is taken back if the server refuses it.
      def switch_to(database)
        @last = nil
        @address_before = @address
        @address = @address.merge(database: database)
      end

      # For a command that is no statement.
      def set_up
        @last = @address_before = nil
      end

      def refusal
        if @last then Servers.watcher.refused(self, @last_was_sent ? nil : @last)
        elsif @address_before then @address = @address_before
        end
        set_up
      end
    end
  end
end
