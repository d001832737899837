# frozen_string_literal: true

module Mtbisect
  # The variables through which the driver got us into this process.
  module Injection
    PRELOAD_FOLDER = File.expand_path('../preload', __dir__)

    class << self
      # Called by the process that runs the tests, so that whatever they start in turn is left alone.
      # Wrappers such as rake never call it, and pass the variables on.
      def withdraw
        clean(ENV)
        # Bundler.with_unbundled_env and similar methods bring this copy back.
        clean(::Bundler::ORIGINAL_ENV) if defined?(::Bundler::ORIGINAL_ENV) && !::Bundler::ORIGINAL_ENV.frozen?
      end

      private

      def clean(env)
        %w[MTBISECT_AGENT MTBISECT_JOB MTBISECT_ARGUMENTS MTBISECT_SERVERS].each { |name| env.delete(name) }
        ['', 'BUNDLER_ORIG_'].each do |prefix|
          remove(env, "#{prefix}RUBYOPT", ' ', '-rmtbisect_preload')
          remove(env, "#{prefix}RUBYLIB", File::PATH_SEPARATOR, PRELOAD_FOLDER)
        end
      end

      def remove(env, name, separator, ours)
        others = env.fetch(name, '').split(separator).reject { |entry| Real.with_slashes(entry) == ours }
        others.empty? ? env.delete(name) : env[name] = others.join(separator)
      end
    end
  end
end
