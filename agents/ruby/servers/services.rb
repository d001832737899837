# frozen_string_literal: true

module Mtbisect
  module Servers
    # Notices the services that the tests connect to through Ruby's own sockets.
    module Services
      STREAM = 1

      class << self
        # The block gives the Addrinfo of the other end.
        def connecting
          Servers.attempt('noting a service') do
            peer = yield
            Servers.watcher.reached(host: peer.ip_address, port: peer.ip_port) { served_here?(peer) } if peer&.ip?
          end
        end

        private

        def served_here?(peer)
          return false unless peer.ipv4_loopback? || peer.ipv6_loopback?

          ObjectSpace.each_object(TCPServer).any? { |one| !one.closed? && one.local_address.ip_port == peer.ip_port }
        end
      end

      Wrappers.around('TCPSocket', :initialize) do |call|
        call.proceed.tap { connecting { call.receiver.remote_address } }
      end

      Wrappers.around('Socket', :connect, :connect_nonblock) do |call|
        peer, = call.arguments
        connecting do
          (peer.is_a?(Addrinfo) ? peer : Addrinfo.new(peer)) if call.receiver.local_address.socktype == STREAM
        end
        call.proceed
      end
    end
  end
end
